/** The disk tier as a node uses it. */
@NullMarked
package covey.cluster.disk;

import org.jspecify.annotations.NullMarked;
