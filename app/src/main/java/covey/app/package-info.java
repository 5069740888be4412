/** The command line. */
@NullMarked
package covey.app;

import org.jspecify.annotations.NullMarked;
