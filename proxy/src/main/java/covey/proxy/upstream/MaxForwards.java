package covey.proxy.upstream;

import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.regex.Pattern;

/** The count of proxies that a TRACE or OPTIONS may still pass (RFC 9110 section 7.6.2). */
final class MaxForwards {
  static final String FIELD = "Max-Forwards";
  static final long UNLIMITED = -1;

  private static final Pattern COUNT = Pattern.compile("[0-9]{1,18}");

  private MaxForwards() {}

  static long of(Request request) {
    if (!request.method().equals("TRACE") && !request.method().equals("OPTIONS")) {
      return UNLIMITED;
    }
    String count = request.headers().first(FIELD);
    return count != null && COUNT.matcher(count).matches() ? Long.parseLong(count) : UNLIMITED;
  }

  /** Answers as the final recipient. A TRACE gets back only what cannot be a secret of a route. */
  static void answer(Request request, String target, Sink sink) {
    Headers fields = Headers.of("Cache-Control", "no-store");
    byte[] body = new byte[0];
    if (request.method().equals("TRACE")) {
      String via = request.headers().joined("Via");
      String echo =
          "TRACE %s HTTP/1.1\r\n%s: 0\r\n%s\r\n"
              .formatted(target, FIELD, via == null ? "" : "Via: " + via + "\r\n");
      body = echo.getBytes(StandardCharsets.ISO_8859_1);
      fields = fields.with("Content-Type", "message/http");
    }
    sink.head(new Response(200, fields, body.length));
    sink.write(ByteBuffer.wrap(body), true, Sink.Done.IGNORED);
  }
}
