package covey.app.admin;

import org.eclipse.jetty.http.HttpStatus;

/** An answer of the admin port. */
record Reply(int status, String type, String body) {
  static Reply text(int status, String line) {
    return new Reply(status, "text/plain; charset=utf-8", line + "\n");
  }

  static Reply json(Object value) {
    return new Reply(HttpStatus.OK_200, "application/json", Json.write(value) + "\n");
  }
}
