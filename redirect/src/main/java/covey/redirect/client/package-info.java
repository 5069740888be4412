/** A client that uses a whole group, and needs no library but the JDK. */
@NullMarked
package covey.redirect.client;

import org.jspecify.annotations.NullMarked;
