package covey.proxy.repository;

import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.ForwardingSink;
import covey.proxy.pipeline.OriginChain;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.pipeline.UpstreamRequest;
import covey.proxy.route.OriginTarget;
import covey.proxy.route.ProxyError;
import covey.proxy.route.RoutedRequest;
import covey.proxy.route.Router;
import covey.proxy.route.Targets;
import covey.proxy.rule.Action;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * {@code relay-tokens}: lets the client of a registry's mirror get its token through the mirror, as
 * it may be unable to reach anything else.
 *
 * <p>The realm in a challenge for {@code /v2/NAME} becomes {@code /v2/_token/NAME}, which is no
 * repository's name. A request there goes to the realm that the registry names when it is asked for
 * {@code /v2/NAME} again. So any node can relay it, and no client can choose where it goes.
 */
public record RelayTokens(Router router, OriginChain toOrigin, ThirdParties thirdParties)
    implements ClientFilter {
  private static final String API = "/v2/";
  private static final String TOKEN = "/v2/_token/";
  private static final String CHALLENGE = "WWW-Authenticate";
  private static final Pattern REALM =
      Pattern.compile("(?i)\\bBearer\\s.*?\\brealm=\"([^\"\\\\]+)\"");
  private static final Set<String> FOR_REALM =
      Headers.names("Authorization", "Accept", "Content-Type", "User-Agent", "Via");

  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    if (!context.actions().is(Action.RELAY_TOKENS)) {
      next.proceed(context, sink);
      return;
    }
    String path = Targets.path(context.route().match().target());
    Request request = context.request();
    if (path.contains(TOKEN)) {
      findRealm(context, sink);
    } else if (path.contains(API) && (request.isGet() || request.isHead())) {
      String url = Targets.path(router.url(context.client()));
      next.proceed(context, withRealm(replaceLast(url, API, TOKEN).replace("\"", "%22"), sink));
    } else {
      next.proceed(context, sink);
    }
  }

  private static Sink withRealm(String relay, Sink sink) {
    return new ForwardingSink(sink) {
      @Override
      public void head(Response response) {
        String challenge = response.status() == 401 ? response.headers().joined(CHALLENGE) : null;
        Matcher realm = challenge == null ? null : REALM.matcher(challenge);
        if (challenge == null || realm == null || !realm.find()) {
          super.head(response);
          return;
        }
        String changed =
            challenge.substring(0, realm.start(1)) + relay + challenge.substring(realm.end(1));
        super.head(response.with(response.headers().with(CHALLENGE, changed)));
      }
    };
  }

  private void findRealm(RequestContext context, Sink sink) {
    List<RoutedRequest.Attempt> origins =
        context.origins().stream()
            .map(each -> new RoutedRequest.Attempt(challenged(each.target()), each.health()))
            .toList();
    Request own = context.request();
    Headers anonymous = own.headers().only(Headers.names("User-Agent", "Via")::contains);
    Request question = new Request("GET", own.key(), anonymous, own.rules().bypassing());
    toOrigin.proceed(
        new UpstreamRequest(context, question, null, origins, () -> {}),
        DiscardingSink.ofHead(response -> relay(context, response, sink), sink::fail));
  }

  private static OriginTarget challenged(OriginTarget token) {
    return new OriginTarget(token.origin(), replaceLast(Targets.path(token.target()), TOKEN, API));
  }

  private void relay(RequestContext context, Response challenge, Sink sink) {
    Request own = context.request();
    UpstreamRequest fetch = UpstreamRequest.of(context, own);
    OriginTarget asked = fetch.target();
    Matcher named =
        REALM.matcher(Objects.requireNonNullElse(challenge.headers().joined(CHALLENGE), ""));
    OriginTarget realm = named.find() ? asked.resolve(named.group(1)) : null;
    if (realm == null) {
      sink.fail(
          Failure.badGateway(
              "The registry answered " + challenge.status() + ", and named no token service."));
      return;
    }
    String query = asked.target().substring(Targets.path(asked.target()).length());
    String target =
        realm.target() + (realm.target().contains("?") ? query.replaceFirst("\\?", "&") : query);
    thirdParties.send(
        fetch,
        asked.origin(),
        new OriginTarget(realm.origin(), target),
        own.with(own.headers().only(FOR_REALM::contains)),
        sink);
  }

  private static String replaceLast(String text, String part, String replacement) {
    int at = text.lastIndexOf(part);
    return at < 0 ? text : text.substring(0, at) + replacement + text.substring(at + part.length());
  }
}
