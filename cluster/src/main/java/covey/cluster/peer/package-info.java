/** Asking peers for copies and streaming them, and doing the same for peers. */
@NullMarked
package covey.cluster.peer;

import org.jspecify.annotations.NullMarked;
