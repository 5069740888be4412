/** The question "who has it?". */
@NullMarked
package covey.icp;

import org.jspecify.annotations.NullMarked;
