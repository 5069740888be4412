/** The disk tier: a log of checksummed records. Its format is in docs/disk.md. */
@NullMarked
package covey.cache.disk;

import org.jspecify.annotations.NullMarked;
