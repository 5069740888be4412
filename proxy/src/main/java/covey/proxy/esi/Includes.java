package covey.proxy.esi;

import covey.cache.http.Credentials;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Sink;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.ClientRequest;
import covey.proxy.route.Origin;
import covey.proxy.route.OriginTarget;
import covey.proxy.route.ProxyError;
import covey.proxy.route.Router;
import covey.proxy.route.SyntheticRequest;
import java.util.regex.Pattern;

/** Asks for one page's fragments, by the node's routes and rules and in its client's name. */
final class Includes {
  static final int DEEPEST = 5;
  static final int MOST = 256;

  /** These speak of the page or of the request's body, and would be wrong for a fragment. */
  private static final Pattern OF_THE_PAGE =
      Pattern.compile("(?i)if-.*|range|content-.*|expect|accept-encoding");

  private final RequestContext page;
  private final ClientChain chain;
  private final boolean mayLeaveHost;

  /** Taken at once: the client's exchange can end while fragments are still being asked for. */
  private final SyntheticRequest client;

  private final OriginTarget url;

  Includes(RequestContext page, Router router, ClientChain chain) throws ProxyError {
    ClientRequest asked = page.client();
    this.page = page;
    this.chain = chain;
    this.mayLeaveHost = router.routesByHost();
    this.url = OriginTarget.parse(router.url(asked));
    this.client =
        new SyntheticRequest(
            "GET",
            "",
            asked.authority(),
            asked.isSecure(),
            asked.peer(),
            asked
                .headers()
                .only(name -> !OF_THE_PAGE.matcher(name).matches())
                .with("Accept-Encoding", "identity"),
            asked.claims());
  }

  void fetch(String reference, Sink sink) {
    OriginTarget target = reference.isEmpty() ? null : url.resolve(reference);
    if (target == null) {
      sink.fail(Failure.badGateway("it names no http URL"));
    } else if (page.depth() >= DEEPEST) {
      sink.fail(Failure.badGateway("includes nest more than " + DEEPEST + " deep"));
    } else if (page.countSubRequest() > MOST) {
      sink.fail(Failure.badGateway("the page has more than " + MOST + " includes"));
    } else if (isLocal(target.origin())) {
      OriginTarget local = new OriginTarget(url.origin(), target.target());
      proceed(local, client.headers(), client.claims(), sink);
    } else if (mayLeaveHost) {
      proceed(
          target,
          client.headers().only(name -> !Credentials.isField(name)),
          client.claims().with("X-Forwarded-Host", target.origin().authority()),
          sink);
    } else {
      sink.fail(Failure.badGateway("it is on another host"));
    }
  }

  /**
   * An application knows neither the scheme nor the port at which its clients arrive. Unless it is
   * told their host, it writes its own.
   */
  private boolean isLocal(Origin named) {
    return named.name().equals(url.origin().name())
        || (!mayLeaveHost && named.equals(page.route().origin()));
  }

  private void proceed(OriginTarget target, Headers headers, Headers claims, Sink sink) {
    chain.proceed(
        page.subRequest(
            new SyntheticRequest(
                "GET",
                target.key(),
                target.origin().authority(),
                client.isSecure(),
                client.peer(),
                headers,
                claims)),
        sink);
  }
}
