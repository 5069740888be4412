/** The admin port, and a client for it. */
@NullMarked
package covey.app.admin;

import org.jspecify.annotations.NullMarked;
