/** Content codings. */
@NullMarked
package covey.proxy.compress;

import org.jspecify.annotations.NullMarked;
