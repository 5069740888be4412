/** A client's request, from the lookup to the last byte of its answer. */
@NullMarked
package covey.cluster.request;

import org.jspecify.annotations.NullMarked;
