package covey.proxy.neighbour;

import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.icp.v2.IcpPort;
import covey.icp.v2.Offer;
import covey.proxy.pipeline.OriginChain;
import covey.proxy.pipeline.OriginFilter;
import covey.proxy.pipeline.UpstreamRequest;
import covey.proxy.route.DestinationPolicy;
import covey.proxy.route.Origin;
import covey.proxy.route.OriginTarget;
import covey.proxy.route.ProxyError;
import covey.proxy.route.Router;
import covey.proxy.rule.Action;
import covey.proxy.rule.Actions;
import covey.proxy.upstream.OriginClient;
import covey.proxy.upstream.Resolver;
import covey.proxy.upstream.UpstreamSettings;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.regex.Pattern;

/** Takes a response from an outside cache, in place of the origin, if one has it. */
public final class Neighbours implements OriginFilter, AutoCloseable {
  /** A sibling only has to look in its store. A parent may have an origin to wait for. */
  private static final Duration HIT_TIMEOUT = Duration.ofSeconds(2);

  private static final Duration PARENT_TIMEOUT = Duration.ofSeconds(10);

  /** A request with one of these is personal, or continues what the origin began. */
  private static final Set<String> FOR_ORIGIN =
      Headers.names(
          "Authorization",
          "Cookie",
          "Range",
          "If-Range",
          "If-Match",
          "If-None-Match",
          "If-Modified-Since",
          "If-Unmodified-Since",
          "Pragma");

  private static final Pattern NOT_FROM_CACHE =
      Pattern.compile("(?i)no-cache|no-store|only-if-cached|max-age=\"?0+\"?");

  /** Beyond so many at once, a response is held back only until its first byte. */
  private static final int MOST_BUFFERS = 128;

  private final Semaphore buffers = new Semaphore(MOST_BUFFERS);
  private final IcpPort port;
  private final Router router;
  private final Resolver resolver = new Resolver(DestinationPolicy.ANYWHERE);
  private final OriginClient client;

  public Neighbours(IcpPort port, Router router, UpstreamSettings upstream) {
    this.port = port;
    this.router = router;
    this.client =
        new OriginClient(resolver, upstream.toward(HIT_TIMEOUT, upstream.originTimeout(), null));
  }

  @Override
  public Cancellable filter(UpstreamRequest fetch, Sink sink, OriginChain next) {
    Request asked = fetch.request();
    OriginTarget route = fetch.target();
    Actions actions = fetch.context().actions();
    // A neighbour would neither follow redirects nor send the fields that rules set.
    boolean direct =
        actions.get(Action.REQUEST_HEADERS) != null
            || actions.is(Action.NO_PARENT)
            || !actions.all(Action.FOLLOW_REDIRECTS).isEmpty();
    if (direct || fetch.hasBody() || !isShareable(asked) || !isNamedByUrl(asked, route)) {
      return next.proceed(fetch, sink);
    }
    String hop = fetch.context().hop();
    NeighbourFetch attempt =
        new NeighbourFetch(() -> next.proceed(fetch, sink), sink, port.counters(), buffers);
    // What a proxy has passed on goes to no parent, so two groups cannot pass it back and forth.
    boolean mayUseParent = !asked.headers().has("Via");

    port.ask(asked.key())
        .thenAccept(
            offer ->
                offer
                    .filter(made -> made.isHit() || mayUseParent)
                    .ifPresentOrElse(
                        made -> fetch(made, route, asked, hop, attempt), attempt::toOrigin))
        .exceptionally(
            fault -> {
              attempt.fail(Failure.badGateway(fault.toString()));
              return null;
            });
    return attempt;
  }

  private static boolean isShareable(Request asked) {
    Headers headers = asked.headers();
    return asked.isGet()
        && !asked.rules().bypass()
        && headers.only(FOR_ORIGIN::contains).size() == 0
        && headers.list("Cache-Control").stream().noneMatch(NOT_FROM_CACHE.asMatchPredicate());
  }

  /**
   * A neighbour is asked for the key, never for a host that a client chose. So the key must be the
   * origin's URL, and mean the same to a group that is set up like this one. The hop to a neighbour
   * is plain, which rules out https.
   */
  private boolean isNamedByUrl(Request asked, OriginTarget route) {
    try {
      return asked.key().startsWith("http://")
          && asked.key().equals(route.key())
          && router.keys(asked.key()).contains(asked.key());
    } catch (ProxyError refusal) {
      return false;
    }
  }

  private void fetch(
      Offer offer, OriginTarget route, Request asked, String hop, NeighbourFetch attempt) {
    String host = offer.neighbour().icp().getAddress().getHostAddress();
    Origin neighbour;
    try {
      neighbour =
          Origin.of(
              "http",
              (host.contains(":") ? "[" + host + "]" : host) + ":" + offer.neighbour().httpPort());
    } catch (ProxyError refusal) {
      attempt.fail(refusal.failure());
      return;
    }
    Headers headers = asked.headers().with("Host", route.origin().authority());
    if (offer.isHit()) {
      headers = headers.plus(Headers.of("Cache-Control", "only-if-cached"));
    }
    OriginTarget there = new OriginTarget(neighbour, asked.key());
    Request request = asked.with(headers);
    attempt.await(
        () -> client.fetch(there, request, hop, null, attempt),
        offer.isHit(),
        offer.isHit() ? HIT_TIMEOUT : PARENT_TIMEOUT);
  }

  @Override
  public void close() {
    client.close();
    resolver.close();
  }
}
