/** A simulation's results as a table, CSV, JSON or a page with charts. */
@NullMarked
package covey.replay.report;

import org.jspecify.annotations.NullMarked;
