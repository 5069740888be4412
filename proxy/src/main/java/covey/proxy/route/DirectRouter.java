package covey.proxy.route;

import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Rules;
import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Routing without a table. The key is the URL that the origin is asked. */
public final class DirectRouter implements Router {
  private record Direct(Request request, Route route) implements Plan {
    Direct(String method, Headers headers, Route route) {
      this(new Request(method, route.key(), headers, route.rules()), route);
    }

    @Override
    public Origin origin() {
      return route.origin();
    }

    @Override
    public List<Attempt> attempts() {
      return List.of(new Attempt(route, null));
    }
  }

  private final ForwardRouter forward = new ForwardRouter();
  private final @Nullable Upstream site;
  private final RuleBook book;

  /** Sends everything to one origin; or, given none, wherever its URL says. */
  public DirectRouter(@Nullable URI origin, List<Rule> rules) {
    site = origin == null ? null : Upstream.of(origin);
    book = new RuleBook(origin == null ? Rules.DEFAULT : Rules.DEFAULT.asGateway(), rules);
  }

  @Override
  public Plan plan(Arrival arrival) throws Refusal {
    String host =
        site == null || book.rules().isEmpty() ? "" : Client.of(arrival, List.of()).host();
    return plan(book, arrival.method(), host, arrival.target(), arrival.headers());
  }

  private Plan plan(RuleBook rules, String method, String host, String target, Headers headers)
      throws Refusal {
    if (site == null) {
      Route asked = forward.route(method, target);
      String named = new Client("http", asked.origin().authority(), Headers.EMPTY).host();
      RuleBook.Ruling ruling = rules.apply(named, asked.target(), headers);
      return new Direct(
          method, ruling.headers(), new Route(asked.origin(), ruling.target(), ruling.rules()));
    }
    String local = Targets.local(method, target);
    if (!site.base().isEmpty()) {
      Targets.requireNoClimb(local);
    }
    RuleBook.Ruling ruling = rules.apply(host, local, headers);
    return new Direct(method, ruling.headers(), site.route(ruling.target(), ruling.rules()));
  }

  @Override
  public String url(Arrival arrival) throws Refusal {
    return site == null
        ? forward.route("GET", arrival.target()).key()
        : Client.of(arrival, List.of()).url(arrival.target());
  }

  @Override
  public List<String> keys(String url) throws Refusal {
    String host = AbsoluteTarget.parse(url).origin().host();
    return List.of(plan(book, "GET", host, url, Headers.EMPTY).request().key());
  }

  @Override
  public List<String> keyPrefixes(String urlPrefix) throws Refusal {
    RuleBook none = new RuleBook(book.start(), List.of());
    return List.of(plan(none, "GET", "", urlPrefix, Headers.EMPTY).request().key());
  }

  @Override
  public List<Probe> probes() {
    return List.of();
  }
}
