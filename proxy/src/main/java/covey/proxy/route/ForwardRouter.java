package covey.proxy.route;

import covey.cache.message.Rules;

/** Sends each request to the origin that its URL names, whatever its {@code Host} says. */
public final class ForwardRouter {
  public Route route(String method, String target) throws Refusal {
    if (target.startsWith("/") || target.equals("*")) {
      throw new Refusal(400, "This is a forward proxy: ask it for a whole URL, as curl -x does.");
    }
    AbsoluteTarget url = AbsoluteTarget.parse(target);
    return new Route(url.origin(), url.forOrigin(method), Rules.DEFAULT);
  }
}
