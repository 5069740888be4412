/** ICP version 2 (RFC 2186 and 2187), spoken with caches outside the group. */
@NullMarked
package covey.icp.v2;

import org.jspecify.annotations.NullMarked;
