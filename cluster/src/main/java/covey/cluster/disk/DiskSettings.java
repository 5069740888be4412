package covey.cluster.disk;

import covey.cache.ByteSize;
import java.nio.file.Path;

/** Where a node keeps copies across restarts, and the most that its files may take. */
public record DiskSettings(Path directory, ByteSize size) {}
