/** The side that faces origins, on HttpClient's connections. */
@NullMarked
package covey.proxy.origin;

import org.jspecify.annotations.NullMarked;
