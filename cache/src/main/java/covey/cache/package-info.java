/** Units shared by everything that stores or moves bytes. */
@NullMarked
package covey.cache;

import org.jspecify.annotations.NullMarked;
