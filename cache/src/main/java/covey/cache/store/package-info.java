/** What this node holds: the index, the blocks, and making room. */
@NullMarked
package covey.cache.store;

import org.jspecify.annotations.NullMarked;
