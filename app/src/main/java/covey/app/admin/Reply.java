package covey.app.admin;

import org.eclipse.jetty.http.HttpStatus;

/** An answer of the admin port. */
record Reply(int status, String type, String body) {
  static Reply text(int status, String line) {
    return new Reply(status, "text/plain; charset=utf-8", line + "\n");
  }

  static Reply json(Object value) {
    return json(HttpStatus.OK_200, value);
  }

  static Reply json(int status, Object value) {
    return new Reply(status, "application/json", Json.write(value) + "\n");
  }
}
