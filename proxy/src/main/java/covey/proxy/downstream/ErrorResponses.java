package covey.proxy.downstream;

import static java.nio.charset.StandardCharsets.US_ASCII;

import covey.cache.message.Failure;
import java.nio.ByteBuffer;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.DateGenerator;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.handler.ErrorHandler;
import org.eclipse.jetty.util.Callback;

/** The proxy's own error responses: a status, and the cause as one line of plain text. */
public final class ErrorResponses {
  private static final int LONGEST_CAUSE = 400;
  private static final Pattern UNPRINTABLE = Pattern.compile("[^ -~]");

  private static final String PAGES = ErrorPages.class.getName();

  private ErrorResponses() {}

  /** Has a server answer with these pages from now on, where they have one. */
  public static void use(Server server, ErrorPages pages) {
    server.setAttribute(PAGES, pages);
  }

  /** Closes the connection too if a message may have been malformed, or a tunnel was expected. */
  public static void answer(Response response, Failure failure, Callback callback) {
    String cause = failure.cause().substring(0, Math.min(LONGEST_CAUSE, failure.cause().length()));
    say(response, failure.status(), cause, callback);
  }

  /** The same for any status, and a text that is known to be short enough. */
  public static void say(Response response, int status, String text, Callback callback) {
    String printable = UNPRINTABLE.matcher(text).replaceAll("?");
    Server server = response.getRequest().getConnectionMetaData().getConnector().getServer();
    byte[] page =
        server.getAttribute(PAGES) instanceof ErrorPages pages
            ? pages.page(status, printable)
            : null;
    byte[] body = page == null ? (printable + "\n").getBytes(US_ASCII) : page;
    response.setStatus(status);
    HttpFields.Mutable fields = response.getHeaders();
    fields.put(HttpHeader.DATE, now());
    fields.put(HttpHeader.CONTENT_TYPE, page == null ? "text/plain" : "text/html; charset=utf-8");
    fields.put("X-Content-Type-Options", "nosniff");
    fields.put(HttpHeader.CACHE_CONTROL, "no-store");
    fields.put(HttpHeader.CONTENT_LENGTH, body.length);
    if (status == 407) {
      fields.put(HttpHeader.PROXY_AUTHENTICATE, "Basic realm=\"Covey\", charset=\"UTF-8\"");
    } else if (status == 429 || status == 503) {
      fields.put(HttpHeader.RETRY_AFTER, "1");
    }
    if (status == 400 || status == 502 || response.getRequest().getMethod().equals("CONNECT")) {
      fields.put(HttpFields.CONNECTION_CLOSE);
    }
    response.write(true, ByteBuffer.wrap(body), callback);
  }

  /** A whole HTTP/1.1 response, for a connection that closes without a request having been read. */
  static ByteBuffer encoded(Failure failure) {
    String line = failure.cause() + "\n";
    return US_ASCII.encode(
        String.join(
            "\r\n",
            "HTTP/1.1 " + failure.status() + " " + HttpStatus.getMessage(failure.status()),
            "Date: " + now(),
            "Connection: close",
            "Cache-Control: no-store" + (failure.status() == 503 ? "\r\nRetry-After: 1" : ""),
            "Content-Type: text/plain",
            "Content-Length: " + line.length(),
            "",
            line));
  }

  /** Every response of the proxy's own has a {@code Date} (RFC 9110 section 6.6.1). */
  static String now() {
    return DateGenerator.formatDate(System.currentTimeMillis());
  }

  /** Jetty's error handler, for requests that it cannot parse and for faults in the proxy. */
  public static boolean answerJetty(Request request, Response response, Callback callback) {
    int status = response.getStatus();
    String cause =
        status < 500 && request.getAttribute(ErrorHandler.ERROR_MESSAGE) instanceof String message
            ? message
            : HttpStatus.getMessage(status);
    answer(response, new Failure(status, cause), callback);
    return true;
  }
}
