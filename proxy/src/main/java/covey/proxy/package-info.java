/** The proxy: HTTP translated to the cooperative cache, and back. */
@NullMarked
package covey.proxy;

import org.jspecify.annotations.NullMarked;
