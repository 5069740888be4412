/** Access logs as people have them, and the requests to be drawn from one. */
@NullMarked
package covey.replay.log;

import org.jspecify.annotations.NullMarked;
