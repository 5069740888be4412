/** A running node, put together from its settings. */
@NullMarked
package covey.app.node;

import org.jspecify.annotations.NullMarked;
