/** Sends a log's requests to real proxies, and checks what comes back. */
@NullMarked
package covey.replay.live;

import org.jspecify.annotations.NullMarked;
