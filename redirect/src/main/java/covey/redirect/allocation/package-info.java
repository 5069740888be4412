/** How a front router shares requests out among the nodes. */
@NullMarked
package covey.redirect.allocation;

import org.jspecify.annotations.NullMarked;
