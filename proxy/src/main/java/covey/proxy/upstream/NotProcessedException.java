package covey.proxy.upstream;

import java.io.IOException;

/** The origin has said that it did not act on a request (RFC 9113 section 8.7). */
final class NotProcessedException extends IOException {
  private static final long serialVersionUID = 1;

  private final boolean http1Required;

  NotProcessedException(String how, boolean http1Required) {
    super(how);
    this.http1Required = http1Required;
  }

  boolean isHttp1Required() {
    return http1Required;
  }
}
