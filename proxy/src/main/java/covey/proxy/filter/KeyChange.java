package covey.proxy.filter;

import covey.cache.message.Cancellable;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.pipeline.ForwardingSink;
import covey.proxy.pipeline.OriginChain;
import covey.proxy.pipeline.OriginFilter;
import covey.proxy.pipeline.UpstreamRequest;
import covey.proxy.rule.Action;
import covey.proxy.rule.Cookies;
import covey.proxy.rule.Glob;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;

/**
 * Keeps a response out of the cache if it gives one of {@code key-cookies} or {@code key-headers}
 * another value than its request had. The origin knew better, by a session for example, and made
 * the response for the new value, while the key has the old one.
 */
public final class KeyChange implements OriginFilter {
  private static final Pattern DELETION =
      Pattern.compile("(?i)^[^;]*=(deleted)?\\s*(;|$)|;\\s*max-age=(0+|-\\d+)\\s*(;|$)");

  @Override
  public Cancellable filter(UpstreamRequest fetch, Sink sink, OriginChain next) {
    List<Glob> cookies = fetch.context().actions().all(Action.KEY_COOKIES);
    List<String> fields = fetch.context().actions().all(Action.KEY_HEADERS);
    if ((cookies.isEmpty() && fields.isEmpty()) || fetch.request().rules().bypass()) {
      return next.proceed(fetch, sink);
    }
    Headers request = fetch.request().headers();
    return next.proceed(
        fetch,
        new ForwardingSink(sink) {
          @Override
          public void head(Response response) {
            Headers headers = response.headers();
            boolean changes =
                changesCookie(request, headers, cookies)
                    || fields.stream().anyMatch(name -> changesField(request, headers, name));
            // No rule overrules this field, as force-ttl does Cache-Control.
            super.head(changes ? response.with(headers.with("Vary", "*")) : response);
          }
        });
  }

  private static boolean changesCookie(Headers request, Headers response, List<Glob> names) {
    Headers set = response.only("Set-Cookie"::equalsIgnoreCase);
    List<String> sent = Cookies.of(request);
    for (int i = 0; i < set.size(); i++) {
      String pair = set.value(i).split(";", 2)[0].strip();
      String name = pair.split("=", 2)[0] + "=";
      boolean changed =
          DELETION.matcher(set.value(i)).find()
              ? sent.stream().anyMatch(cookie -> cookie.startsWith(name))
              : !sent.contains(pair);
      if (changed && Cookies.isNamed(pair, names)) {
        return true;
      }
    }
    return false;
  }

  /** In a response, the {@code Accept} fields say what the origin takes, and echo nothing. */
  private static boolean changesField(Headers request, Headers response, String name) {
    return !name.startsWith("accept")
        && request.has(name)
        && response.has(name)
        && !Objects.equals(request.joined(name), response.joined(name));
  }
}
