/** The filters, each with one job. A server's pipeline lists them in order. */
@NullMarked
package covey.proxy.filter;

import org.jspecify.annotations.NullMarked;
