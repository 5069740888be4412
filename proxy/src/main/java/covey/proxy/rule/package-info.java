/** The operator's rules: which requests each covers, and what it asks for. No I/O. */
@NullMarked
package covey.proxy.rule;

import org.jspecify.annotations.NullMarked;
