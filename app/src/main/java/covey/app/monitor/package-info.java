/** A node's figures, for Prometheus and for the dashboard. */
@NullMarked
package covey.app.monitor;

import org.jspecify.annotations.NullMarked;
