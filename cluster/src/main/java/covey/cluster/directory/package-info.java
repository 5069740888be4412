/** The hints that lead to a copy: what a home knows, and how holders tell it. */
@NullMarked
package covey.cluster.directory;

import org.jspecify.annotations.NullMarked;
