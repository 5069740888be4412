package covey.proxy.route;

import covey.cache.message.Failure;

/** A request that the proxy answers itself, with an error. */
public final class ProxyError extends Exception {
  private static final long serialVersionUID = 1;

  private final int status;

  /** The cause is one line for the client. */
  public ProxyError(int status, String cause) {
    super(cause, null, false, false);
    this.status = status;
  }

  public Failure failure() {
    return new Failure(status, String.valueOf(getMessage()));
  }
}
