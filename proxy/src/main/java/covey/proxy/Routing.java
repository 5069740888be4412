package covey.proxy;

import covey.proxy.route.ForwardRouter;
import covey.proxy.route.ReverseRouter;
import covey.proxy.route.Router;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/**
 * Where requests go.
 *
 * @param origin the http or https site behind a reverse proxy; null makes a forward proxy
 */
public record Routing(@Nullable URI origin) {
  public static Routing forward() {
    return new Routing(null);
  }

  public static Routing to(URI origin) {
    return new Routing(origin);
  }

  public boolean isForward() {
    return origin == null;
  }

  /** For a person. */
  public String describe() {
    return origin == null ? "forward proxy" : "reverse proxy for " + origin;
  }

  Router router() {
    return origin == null ? new ForwardRouter() : new ReverseRouter(origin);
  }
}
