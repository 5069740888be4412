/** Fetching from caches outside the group, which ICP finds. */
@NullMarked
package covey.proxy.neighbour;

import org.jspecify.annotations.NullMarked;
