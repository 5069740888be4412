/** Settings, and the flags, variables and file that give them. */
@NullMarked
package covey.app.config;

import org.jspecify.annotations.NullMarked;
