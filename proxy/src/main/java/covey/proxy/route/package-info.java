/** Where a request goes, and where it may not. */
@NullMarked
package covey.proxy.route;

import org.jspecify.annotations.NullMarked;
