/** Using the origins of a route that work: health checks, and trying the next. */
@NullMarked
package covey.proxy.failover;

import org.jspecify.annotations.NullMarked;
