/** Filters for package repositories: redirects to storage, credentials, digests and tokens. */
@NullMarked
package covey.proxy.repository;

import org.jspecify.annotations.NullMarked;
