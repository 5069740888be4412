/** The two chains of filters that a request passes, and the context that it carries. */
@NullMarked
package covey.proxy.pipeline;

import org.jspecify.annotations.NullMarked;
