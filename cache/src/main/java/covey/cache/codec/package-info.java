/** Covey's own byte format, for the store and the wire. */
@NullMarked
package covey.cache.codec;

import org.jspecify.annotations.NullMarked;
