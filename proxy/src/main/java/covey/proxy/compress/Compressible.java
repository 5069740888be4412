package covey.proxy.compress;

import covey.cache.http.Credentials;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.StoredCopy;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.rule.Action;
import java.util.Locale;
import java.util.Set;

/** Which responses may be given another coding, and which are worth it. */
final class Compressible {
  /** The coding's own fields and framing take most of what a shorter body would save. */
  private static final int SHORTEST = 256;

  private static final Set<String> TYPES =
      Set.of(
          "application/json",
          "application/javascript",
          "application/x-javascript",
          "application/ecmascript",
          "application/xml",
          "application/x-ndjson",
          "application/yaml",
          "application/x-yaml",
          "application/toml",
          "application/rtf",
          "application/wasm",
          "application/vnd.ms-fontobject",
          "application/x-font-ttf",
          "font/ttf",
          "font/otf",
          "image/bmp",
          "image/x-icon",
          "image/vnd.microsoft.icon");

  private Compressible() {}

  static boolean isAskedFor(RequestContext context) {
    return context.actions().is(Action.COMPRESS)
        && !says(context.request().headers(), "no-transform");
  }

  /** Whether the response's type gains by compression, and the origin does not forbid it. */
  static boolean mayTransform(Headers response) {
    String field = response.first("Content-Type");
    if (field == null) {
      return false;
    }
    int end = field.indexOf(';');
    String type = (end < 0 ? field : field.substring(0, end)).trim().toLowerCase(Locale.ROOT);
    boolean gains =
        type.startsWith("text/")
            ? !type.equals("text/event-stream")
            : TYPES.contains(type) || type.endsWith("+json") || type.endsWith("+xml");
    return gains && !says(response, "no-transform");
  }

  static boolean isTiny(long length) {
    return length != Response.UNKNOWN_LENGTH && length < SHORTEST;
  }

  /** Whether a response with this status has a body, and all of it. */
  static boolean isWholeBody(int status) {
    return status >= 200 && status != 204 && status != 205 && status != 206 && status != 304;
  }

  /**
   * Whether the response may hold a secret, and the rule does not say {@code always}. The length of
   * a compressed page tells an eavesdropper when a guess that it echoes matches (BREACH).
   */
  static boolean isTooPersonal(RequestContext context, Response response) {
    Headers request = context.request().headers();
    Headers fields = response.headers();
    if (context.actions().is(Action.COMPRESS_PERSONAL)) {
      return false;
    }
    if (context.isAssembled()) {
      return request.has("Authorization") || request.has("Cookie");
    }
    StoredCopy copy = response.copy();
    if (fields.has("Set-Cookie")) {
      return true;
    }
    if (copy != null && (!copy.isNeverFresh() || says(fields, "public"))) {
      return variesByCredentials(request, fields);
    }
    return says(fields, "private") || Credentials.areIn(request);
  }

  private static boolean variesByCredentials(Headers request, Headers response) {
    for (String name : response.list("Vary")) {
      if (!name.equalsIgnoreCase(AcceptEncoding.NAME)
          && request.has(name)
          && Credentials.isField(name)) {
        return true;
      }
    }
    return false;
  }

  /** A malformed directive counts too, which errs toward leaving the response alone. */
  private static boolean says(Headers message, String directive) {
    String field = message.joined("Cache-Control");
    return field != null && field.toLowerCase(Locale.ROOT).contains(directive);
  }
}
