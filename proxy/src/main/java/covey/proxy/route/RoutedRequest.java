package covey.proxy.route;

import covey.cache.message.Request;
import covey.cache.message.Response;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How one request is served. A hit needs only {@link #request}, so the rest is made on demand. */
public interface RoutedRequest {
  /** What the cache is asked. */
  Request request();

  /** What the rules ask for. */
  RuleMatch match();

  /** The route's host and path, for a person; null where there is no table of routes. */
  default @Nullable String describe() {
    return null;
  }

  /** The origins to try, in order; at least one. */
  List<Attempt> attempts();

  /** The first origin to try. */
  default Origin origin() {
    return attempts().get(0).target().origin();
  }

  /** What an origin is asked when the cache asks this. */
  default Request outgoing(Request asked) {
    return asked;
  }

  /** What the cache is told when an origin answers this. */
  default Response incoming(Response answer) {
    return answer;
  }

  /** One origin's part in a request. Its health is null where there is no other to choose. */
  record Attempt(OriginTarget target, @Nullable Health health) {}
}
