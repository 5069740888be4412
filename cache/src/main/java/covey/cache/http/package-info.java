/** The rules of a shared HTTP cache (RFC 9110, 9111, 5861, 9213), as pure functions. */
@NullMarked
package covey.cache.http;

import org.jspecify.annotations.NullMarked;
