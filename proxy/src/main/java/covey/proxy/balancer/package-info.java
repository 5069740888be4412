/** The front router, which shares clients' requests out among a group's nodes. */
@NullMarked
package covey.proxy.balancer;

import org.jspecify.annotations.NullMarked;
