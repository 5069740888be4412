/** Runs a log through Covey's own nodes in memory, and through models of other designs. */
@NullMarked
package covey.replay.simulate;

import org.jspecify.annotations.NullMarked;
