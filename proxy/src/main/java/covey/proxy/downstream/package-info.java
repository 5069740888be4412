/** The side that faces clients, on Jetty. */
@NullMarked
package covey.proxy.downstream;

import org.jspecify.annotations.NullMarked;
