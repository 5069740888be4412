package covey.app.admin;

/** A request that a route will not carry out. The message is one line for an operator. */
final class Rejection extends Exception {
  private static final long serialVersionUID = 1;

  private final int status;

  Rejection(int status, String message) {
    super(message);
    this.status = status;
  }

  AdminResponse reply() {
    return AdminResponse.text(status, String.valueOf(getMessage()));
  }
}
