package covey.app.admin;

import org.eclipse.jetty.http.HttpStatus;

/** An answer of the admin port. */
record AdminResponse(int status, String type, String body) {
  static AdminResponse text(int status, String line) {
    return new AdminResponse(status, "text/plain; charset=utf-8", line + "\n");
  }

  static AdminResponse json(Object value) {
    return json(HttpStatus.OK_200, value);
  }

  static AdminResponse json(int status, Object value) {
    return new AdminResponse(status, "application/json", Json.write(value) + "\n");
  }
}
