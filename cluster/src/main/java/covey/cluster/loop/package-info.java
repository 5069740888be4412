/** Time, and the one line of execution on which a node changes its state. */
@NullMarked
package covey.cluster.loop;

import org.jspecify.annotations.NullMarked;
