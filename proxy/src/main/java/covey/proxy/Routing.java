package covey.proxy;

import covey.proxy.route.DirectRouter;
import covey.proxy.route.Network;
import covey.proxy.route.Refusal;
import covey.proxy.route.RouteSettings;
import covey.proxy.route.Router;
import covey.proxy.route.Rule;
import covey.proxy.route.TableRouter;
import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where requests go, and by which rules they are cached. Immutable. */
public final class Routing {
  private final Router router;
  private final boolean forward;
  private final String description;

  /** For one site; null makes a forward proxy. */
  Routing(@Nullable URI origin) {
    this(origin, List.of());
  }

  private Routing(@Nullable URI origin, List<Rule> rules) {
    this(
        new DirectRouter(origin, List.copyOf(rules)),
        origin == null,
        origin == null ? "forward proxy" : "reverse proxy for " + origin);
  }

  private Routing(Router router, boolean forward, String description) {
    this.router = router;
    this.forward = forward;
    this.description = description;
  }

  public static Routing forward() {
    return forward(List.of());
  }

  public static Routing forward(List<Rule> rules) {
    return new Routing(null, rules);
  }

  public static Routing to(URI origin) {
    return new Routing(origin);
  }

  public static Routing to(URI origin, List<Rule> rules) {
    return new Routing(origin, rules);
  }

  /**
   * A reverse proxy with a table.
   *
   * @param rules apply on every route, before its own
   * @param trusted whose {@code Forwarded} and {@code X-Forwarded-*} are believed
   */
  public static Routing by(List<RouteSettings> routes, List<Rule> rules, List<Network> trusted) {
    return new Routing(
        new TableRouter(routes, rules, trusted),
        false,
        "reverse proxy with " + routes.size() + (routes.size() == 1 ? " route" : " routes"));
  }

  public boolean isForward() {
    return forward;
  }

  /** For a person. */
  public String describe() {
    return description;
  }

  /**
   * The keys of the object that a client gets at this URL.
   *
   * @throws Refusal if it is not a whole URL, or no route serves it
   */
  public List<String> keys(String url) throws Refusal {
    return router.keys(url);
  }

  /**
   * How the keys begin of all objects whose URLs begin like this. Refuses as {@link #keys} does.
   */
  public List<String> keyPrefixes(String urlPrefix) throws Refusal {
    return router.keyPrefixes(urlPrefix);
  }

  public Router router() {
    return router;
  }
}
