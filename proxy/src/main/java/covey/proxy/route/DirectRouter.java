package covey.proxy.route;

import covey.cache.message.CachePolicy;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Routing without a table. The key is the URL that the origin is asked. */
public final class DirectRouter implements Router {
  private record Direct(Request request, OriginTarget route) implements RoutedRequest {
    Direct(String method, Headers headers, OriginTarget route) {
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
  private final @Nullable OriginBase site;
  private final RuleSet ruleSet;

  /** Sends everything to one origin; or, given none, wherever its URL says. */
  public DirectRouter(@Nullable URI origin, List<Rule> rules) {
    site = origin == null ? null : OriginBase.of(origin);
    ruleSet =
        new RuleSet(origin == null ? CachePolicy.DEFAULT : CachePolicy.DEFAULT.asGateway(), rules);
  }

  @Override
  public RoutedRequest route(ClientRequest clientRequest) throws ProxyError {
    String host =
        site == null || ruleSet.rules().isEmpty()
            ? ""
            : ClientInfo.of(clientRequest, List.of()).host();
    return route(
        ruleSet, clientRequest.method(), host, clientRequest.target(), clientRequest.headers());
  }

  private RoutedRequest route(
      RuleSet rules, String method, String host, String target, Headers headers) throws ProxyError {
    if (site == null) {
      OriginTarget asked = forward.route(method, target);
      String named = new ClientInfo("http", asked.origin().authority(), Headers.EMPTY).host();
      RuleSet.Match match = rules.apply(named, asked.target(), headers);
      return new Direct(
          method, match.headers(), new OriginTarget(asked.origin(), match.target(), match.rules()));
    }
    String local = Targets.local(method, target);
    if (!site.base().isEmpty()) {
      Targets.requireNoClimb(local);
    }
    RuleSet.Match match = rules.apply(host, local, headers);
    return new Direct(method, match.headers(), site.route(match.target(), match.rules()));
  }

  @Override
  public String url(ClientRequest clientRequest) throws ProxyError {
    return site == null
        ? forward.route("GET", clientRequest.target()).key()
        : ClientInfo.of(clientRequest, List.of()).url(clientRequest.target());
  }

  @Override
  public List<String> keys(String url) throws ProxyError {
    String host = AbsoluteTarget.parse(url).origin().host();
    return List.of(route(ruleSet, "GET", host, url, Headers.EMPTY).request().key());
  }

  @Override
  public List<String> keyPrefixes(String urlPrefix) throws ProxyError {
    RuleSet none = new RuleSet(ruleSet.start(), List.of());
    return List.of(route(none, "GET", "", urlPrefix, Headers.EMPTY).request().key());
  }

  @Override
  public List<Probe> probes() {
    return List.of();
  }
}
