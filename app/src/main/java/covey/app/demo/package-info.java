/** A small group and a sample site in one process. */
@NullMarked
package covey.app.demo;

import org.jspecify.annotations.NullMarked;
