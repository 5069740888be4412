/** Making copies go away on every node, and stay away. */
@NullMarked
package covey.cluster.purge;

import org.jspecify.annotations.NullMarked;
