/** Fetches under way, their bytes, and those who share them. All of it lives on the loop. */
@NullMarked
package covey.cluster.collapse;

import org.jspecify.annotations.NullMarked;
