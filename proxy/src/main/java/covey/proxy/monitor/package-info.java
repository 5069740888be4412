/** What a proxy has done: its counts and its access log. */
@NullMarked
package covey.proxy.monitor;

import org.jspecify.annotations.NullMarked;
