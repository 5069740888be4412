/** Replacement policies: what a copy is worth. */
@NullMarked
package covey.cache.replace;

import org.jspecify.annotations.NullMarked;
