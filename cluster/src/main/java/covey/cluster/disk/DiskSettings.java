package covey.cluster.disk;

import covey.cache.ByteSize;
import covey.cache.PublicApi;
import java.nio.file.Path;

/** Where a node keeps copies across restarts, and the most that its files may take. */
@PublicApi
public record DiskSettings(Path directory, ByteSize size) {}
