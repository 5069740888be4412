/** The side that faces origins, on HttpClient's connections. */
@NullMarked
package covey.proxy.upstream;

import org.jspecify.annotations.NullMarked;
