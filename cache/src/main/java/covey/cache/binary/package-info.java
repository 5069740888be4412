/** Covey's own byte format, for the store and the wire. */
@NullMarked
package covey.cache.binary;

import org.jspecify.annotations.NullMarked;
