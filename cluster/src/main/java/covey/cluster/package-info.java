/** The cooperative cache: the API that the proxy and embedders call. */
@NullMarked
package covey.cluster;

import org.jspecify.annotations.NullMarked;
