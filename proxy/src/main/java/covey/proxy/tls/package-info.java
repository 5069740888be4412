/** Certificates and keys from PEM files: those that the proxy shows, and those that it trusts. */
@NullMarked
package covey.proxy.tls;

import org.jspecify.annotations.NullMarked;
