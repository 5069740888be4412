/** How bytes get from one member to another. */
@NullMarked
package covey.cluster.transport;

import org.jspecify.annotations.NullMarked;
