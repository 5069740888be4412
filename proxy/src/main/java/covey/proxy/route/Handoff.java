package covey.proxy.route;

import covey.cache.message.Headers;
import covey.cache.message.Request;
import java.util.Optional;
import java.util.regex.Pattern;

/** The 307 that sends an ordinary client of a reverse proxy to a holder's public URL. */
public final class Handoff {
  /** Ends the query of a URL that was handed off, so that it is not handed off again. */
  private static final String MARK = "covey-handoff";

  private static final String AS_QUERY = "?" + MARK;
  private static final String IN_QUERY = "&" + MARK;

  /** A path and query that every client would copy from {@code Location} unchanged. */
  private static final Pattern PORTABLE = Pattern.compile("/[\\w.~!$&()*+,;=:@/?%-]{0,4000}");

  private static final Pattern DOT_SEGMENT = Pattern.compile("(?i)/(?:\\.|%2e){1,2}(?:$|[/?])");

  private Handoff() {}

  public static String unmarked(String target) {
    return isMarked(target) ? target.substring(0, target.length() - AS_QUERY.length()) : target;
  }

  public static boolean isMarked(String target) {
    return target.endsWith(MARK)
        && target.endsWith(
            target.indexOf('?') == target.length() - AS_QUERY.length() ? AS_QUERY : IN_QUERY)
        && target.indexOf('?') >= 0;
  }

  /** Where the client gets the very same object from the holder; empty if that is not certain. */
  public static Optional<String> location(Router router, ClientRequest clientRequest, String holder)
      throws ProxyError {
    String target = clientRequest.target();
    boolean secure = holder.startsWith("https:");
    boolean wasSecure =
        clientRequest.isSecure() || clientRequest.claims().toString().contains("https");
    if (!Redirects.isPublic(holder)
        || (wasSecure && !secure)
        || !PORTABLE.matcher(target).matches()
        || DOT_SEGMENT.matcher(target).find()
        || isBoundToHost(clientRequest.headers())) {
      return Optional.empty();
    }
    String authority =
        holder
            .substring(holder.indexOf("//") + 2, holder.length() - 1)
            .replaceFirst(secure ? ":443$" : ":80$", "");
    Request here = router.route(clientRequest).request();
    Request there =
        router
            .route(
                new SyntheticRequest(
                    "GET",
                    target,
                    authority,
                    secure,
                    clientRequest.peer(),
                    clientRequest.headers(),
                    Headers.EMPTY))
            .request();
    if (!there.key().equals(here.key()) || !there.rules().equals(here.rules())) {
      return Optional.empty();
    }
    String mark = target.contains("?") ? IN_QUERY : AS_QUERY;
    return Optional.of((secure ? "https://" : "http://") + authority + target + mark);
  }

  /** Credentials stay with their host, and a browser ties pages and their scripts to theirs. */
  private static boolean isBoundToHost(Headers headers) {
    String mode = headers.first("Sec-Fetch-Mode");
    return headers.has("Authorization")
        || headers.has("Cookie")
        || headers.has("Origin")
        || (mode != null && !mode.equals("no-cors"))
        || headers.list("Accept").stream().anyMatch(type -> type.startsWith("text/html"));
  }
}
