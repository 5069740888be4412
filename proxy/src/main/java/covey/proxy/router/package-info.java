/** The front router, which shares clients' requests out among a group's nodes. */
@NullMarked
package covey.proxy.router;

import org.jspecify.annotations.NullMarked;
