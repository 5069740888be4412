package covey.proxy.tls;

import java.nio.file.Path;

/**
 * Where a certificate and its key are kept. Both may be the same file.
 *
 * @param certificate the site's own first, and then its chain
 */
public record KeyFiles(Path certificate, Path key) {}
