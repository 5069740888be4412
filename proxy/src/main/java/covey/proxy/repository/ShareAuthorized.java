package covey.proxy.repository;

import covey.cache.http.Credentials;
import covey.cache.http.RequestDirectives;
import covey.cache.http.Validators;
import covey.cache.message.CachePolicy;
import covey.cache.message.Headers;
import covey.cache.message.KeySuffix;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.OriginChain;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.pipeline.UpstreamRequest;
import covey.proxy.rule.Action;
import java.time.Duration;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;

/**
 * {@code share-authorized}: the origin decides on every client, and sends the body once.
 *
 * <p>A request with credentials goes to the origin first, without its body being asked for. If the
 * origin accepts it, the request goes on to the cache under a key made from the validator that this
 * client was given. No other request can have that key. So whoever is refused, or is shown a login
 * page, never comes near the copy or its fetch, and cannot spoil either.
 */
public record ShareAuthorized(OriginChain toOrigin) implements ClientFilter {
  /** The origin confirms the validator for every use, so the lifetime only has to be long. */
  private static final Duration WITH_VALIDATOR = Duration.ofDays(365);

  /** Without a validator, a change that keeps the length shows only when the copy expires. */
  private static final Duration WITHOUT_VALIDATOR = Duration.ofMinutes(10);

  /** Refusals that may be of the method alone, as that of a URL which is signed for GET is. */
  private static final Set<Integer> PERHAPS_OF_HEAD = Set.of(400, 403, 405, 500, 501);

  /** Either spares the body: the condition holds for any representation. */
  private static final Headers WITHOUT_BODY =
      Headers.of("If-None-Match", "*", "Range", "bytes=0-0");

  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) {
    if (!context.actions().is(Action.SHARE_AUTHORIZED)
        || !context.route().match().hasCredentials()) {
      next.proceed(context, sink);
      return;
    }
    Request request = context.request();
    Runnable proceed = () -> next.proceed(context, sink);
    if (request.isGet()
        && !request.rules().bypass()
        && !Validators.areForOrigin(request.headers())
        && !RequestDirectives.of(request.headers()).noStore()) {
      ask(context, "HEAD", Headers.EMPTY, proceed, sink);
    } else {
      context.bypassCache();
      proceed.run();
    }
  }

  private void ask(
      RequestContext context, String method, Headers extra, Runnable proceed, Sink client) {
    Request own = context.request();
    Headers fields = Validators.unconditional(own.headers()).plus(extra);
    Consumer<Response> answered =
        response -> {
          if (method.equals("HEAD") && PERHAPS_OF_HEAD.contains(response.status())) {
            ask(context, "GET", WITHOUT_BODY, proceed, client);
          } else {
            decide(context, response);
            proceed.run();
          }
        };
    toOrigin.proceed(
        UpstreamRequest.of(
            context, new Request(method, own.key(), fields, own.rules().bypassing())),
        DiscardingSink.ofHead(answered, client::fail));
  }

  /** A client that may not share gets the origin's answer to its own request, whatever that is. */
  private static void decide(RequestContext context, Response response) {
    Request own = context.request();
    Representation offered = Representation.of(response);
    CachePolicy.Lifetimes lifetimes = own.rules().lifetimes();
    int status = response.status();
    boolean forbidden =
        lifetimes.forced() == null
            && response.headers().list("Cache-Control").stream()
                .anyMatch("no-store"::equalsIgnoreCase);
    if ((status != 200 && status != 206 && status != 304)
        || !offered.isIdentifiable()
        || forbidden
        || mayDifferByClient(response.headers(), offered)) {
      context.bypassCache();
      return;
    }
    Headers anonymous = own.headers().only(name -> !Credentials.isField(name));
    Duration lifetime = WITH_VALIDATOR;
    if (offered.hasValidator()) {
      anonymous = anonymous.without("Cache-Control").without("Pragma");
    } else {
      lifetime = unvalidatedLifetime(lifetimes);
    }
    CachePolicy rules = own.rules();
    CachePolicy policy =
        new CachePolicy(
            false,
            rules.gateway(),
            /* shareCookies= */ false,
            rules.fetchWhole(),
            CachePolicy.Lifetimes.forcing(lifetime),
            CachePolicy.Staleness.DEFAULT);
    context.setRequest(
        new Request("GET", KeySuffix.append(own.key(), offered.identity()), anonymous, policy));
    context.filterFetches(new AuthorizedFetch(own.headers().only(Credentials::isField), offered));
  }

  private static Duration unvalidatedLifetime(CachePolicy.Lifetimes rules) {
    Duration lifetime =
        Objects.requireNonNullElse(
            rules.forced(), Objects.requireNonNullElse(rules.fallback(), WITHOUT_VALIDATOR));
    Duration greatest = rules.greatest();
    return greatest != null && greatest.compareTo(lifetime) < 0 ? greatest : lifetime;
  }

  /** Only a tag tells apart the bodies that an origin says it makes for each client. */
  private static boolean mayDifferByClient(Headers response, Representation offered) {
    return offered.etag() == null && response.list("Vary").stream().anyMatch(Credentials::isField);
  }
}
