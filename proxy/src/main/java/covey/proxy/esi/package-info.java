/** Edge Side Includes: pages that are assembled from fragments. */
@NullMarked
package covey.proxy.esi;

import org.jspecify.annotations.NullMarked;
