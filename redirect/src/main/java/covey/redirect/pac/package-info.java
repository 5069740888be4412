/** The proxies that clients are told of, and the script by which a browser chooses one. */
@NullMarked
package covey.redirect.pac;

import org.jspecify.annotations.NullMarked;
