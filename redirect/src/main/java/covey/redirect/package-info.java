/** Which node a client should use. */
@NullMarked
package covey.redirect;

import org.jspecify.annotations.NullMarked;
