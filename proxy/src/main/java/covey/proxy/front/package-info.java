/** The side that faces clients, on Jetty. */
@NullMarked
package covey.proxy.front;

import org.jspecify.annotations.NullMarked;
