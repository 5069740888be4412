/** Fills a group from lists of URLs and sitemaps. */
@NullMarked
package covey.app.warm;

import org.jspecify.annotations.NullMarked;
