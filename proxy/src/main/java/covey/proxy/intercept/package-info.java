/** The authority that vouches for the hosts whose tunnels are opened, and its certificates. */
@NullMarked
package covey.proxy.intercept;

import org.jspecify.annotations.NullMarked;
