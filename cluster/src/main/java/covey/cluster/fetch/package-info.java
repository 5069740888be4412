/** Filling a fetch: from a peer if one has the object, else from the origin. */
@NullMarked
package covey.cluster.fetch;

import org.jspecify.annotations.NullMarked;
