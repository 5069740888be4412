/** What an operator can ask of a node and its group. Any thread may call these classes. */
@NullMarked
package covey.cluster.inspect;

import org.jspecify.annotations.NullMarked;
