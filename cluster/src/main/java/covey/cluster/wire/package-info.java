/** What nodes say to each other, and its form in bytes. */
@NullMarked
package covey.cluster.wire;

import org.jspecify.annotations.NullMarked;
