/** Who is in the group, and which member is home to a key. */
@NullMarked
package covey.cluster.group;

import org.jspecify.annotations.NullMarked;
