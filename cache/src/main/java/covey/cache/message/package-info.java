/** Requests, responses, and the two ends of a stream of bytes. */
@NullMarked
package covey.cache.message;

import org.jspecify.annotations.NullMarked;
