/** What to keep, and where: shared counts, and masters that move rather than die. */
@NullMarked
package covey.cluster.placement;

import org.jspecify.annotations.NullMarked;
