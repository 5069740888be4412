/** Who may use the proxy, and for what. */
@NullMarked
package covey.proxy.access;

import org.jspecify.annotations.NullMarked;
