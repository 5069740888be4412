package covey.proxy.route;

/** Sends each request to the origin that its URL names, whatever its {@code Host} says. */
public final class ForwardRouter {
  public OriginTarget route(String method, String target) throws ProxyError {
    if (target.startsWith("/") || target.equals("*")) {
      throw new ProxyError(
          400, "This is a forward proxy: ask it for a whole URL, as curl -x does.");
    }
    AbsoluteTarget url = AbsoluteTarget.parse(target);
    return new OriginTarget(url.origin(), url.forOrigin(method));
  }
}
