package covey.proxy.route;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.failover.Failover;
import covey.proxy.pipeline.OriginChain;
import covey.proxy.pipeline.UpstreamRequest;
import covey.proxy.rule.Action;
import covey.proxy.rule.Actions;
import covey.proxy.rule.Condition;
import covey.proxy.rule.Glob;
import covey.proxy.rule.Rule;
import covey.proxy.upstream.RequestBody;
import java.net.InetAddress;
import java.net.URI;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TableRouterTest {
  private final Router table =
      new TableRouter(
          List.of(
              route("*.a.test", "", "http://wild.test"),
              route("www.a.test", "/api", "http://api.test/v2", "http://spare.test/"),
              route("www.a.test", "/api/old", "http://old.test"),
              route("b.test", "/only", "http://b.test")),
          List.of(),
          List.of());

  private static RouteSettings route(String host, String path, String... origins) {
    return new RouteSettings(
        List.of(host),
        path,
        true,
        Stream.of(origins).map(URI::create).toList(),
        false,
        Set.of(),
        null,
        List.of());
  }

  private RoutedRequest route(String host, String target) throws ProxyError {
    return table.route(
        new SyntheticRequest("GET", target, host, false, null, Headers.EMPTY, Headers.EMPTY));
  }

  @ParameterizedTest
  @CsvSource({
    "WWW.a.test.:81, /api/x, http://api.test/v2/x",
    "www.a.test, /api?q, http://api.test/v2?q",
    "www.a.test, /api/old, http://old.test/",
    "www.a.test, /apiary, http://wild.test/apiary",
    "x.y.a.test, /api//%2F|, http://wild.test/api//%2F|",
    "other.test, http://b.test/only/x, http://b.test/x"
  })
  void theMostExactRouteWins(String host, String target, String asked) throws ProxyError {
    assertThat(route(host, target).attempts().get(0).target().key()).isEqualTo(asked);
  }

  @ParameterizedTest
  @CsvSource({
    "a.test, /, 421",
    "nota.test, /, 421",
    "b.test, /, 404",
    "www.a.test, /api/.%2e/x, 400"
  })
  void whatHasNoRouteIsRefused(String host, String target, int status) {
    assertThatThrownBy(() -> route(host, target))
        .isInstanceOfSatisfying(
            ProxyError.class, e -> assertThat(e.failure().status()).isEqualTo(status));
  }

  @ParameterizedTest
  @CsvSource({
    "http://api.test/v2/x?y, /api/x?y",
    "http://spare.test/x, /api/x",
    "http://api.test/v20, http://api.test/v20",
    "https://api.test/v2/x, https://api.test/v2/x",
    "//other.test/v2, //other.test/v2",
    "x/y, x/y"
  })
  void referencesIntoTheRouteBecomeItsPaths(String sent, String seen) throws ProxyError {
    Response answer = new Response(302, Headers.of("Location", sent), 0);
    assertThat(route("www.a.test", "/api").incoming(answer).headers().first("Location"))
        .isEqualTo(seen);
  }

  @Test
  void aPurgeFindsTheKeysThatRequestsHave() throws ProxyError {
    String key = route("www.a.test", "/api/old/x").request().key();
    assertThat(table.keys("https://www.a.test/api/old/x")).containsExactly(key);
    for (String prefix : List.of("", "/ap", "/api", "/api/", "/api/old/x")) {
      assertThat(table.keyPrefixes("http://www.a.test" + prefix)).anyMatch(key::startsWith);
    }
    assertThat(table.keyPrefixes("http://www.a.test/api/new")).noneMatch(key::startsWith);
  }

  @Test
  void anOriginThatFailsGoesLastForAWhile() {
    OriginPool pool =
        new OriginPool(List.of(URI.create("http://a.test"), URI.create("http://b.test")));
    OriginPool.Member first = pool.members().get(0);
    first.health().failed(true, 0);
    assertThat(List.of(pool.inOrder(1).get(1), pool.inOrder(1).get(1))).containsOnly(first);
    long later = Duration.ofSeconds(10).toNanos();
    assertThat(List.of(pool.inOrder(later).get(0), pool.inOrder(later).get(0))).contains(first);
  }

  private static final class OneByte implements RequestBody {
    @Override
    public long length() {
      return 1;
    }

    @Override
    public ByteBuffer read(Runnable whenMore) {
      return ByteBuffer.allocate(1);
    }

    @Override
    public boolean ended() {
      return false;
    }
  }

  @ParameterizedTest
  @CsvSource({
    "GET, false, false, 2",
    "PUT, true, false, 1",
    "POST, false, false, 1",
    "POST, true, true, 2"
  })
  void aRequestIsRepeatedOnlyIfThatIsHarmless(
      String method, boolean hasBody, boolean unsent, int tries) throws ProxyError {
    RoutedRequest routed =
        table.route(
            new SyntheticRequest(
                method, "/api", "www.a.test", false, null, Headers.EMPTY, Headers.EMPTY));
    List<OriginTarget> tried = new ArrayList<>();
    List<Object> told = new ArrayList<>();
    OriginChain failing =
        (fetch, sink) -> {
          tried.add(fetch.target());
          if (unsent) {
            fetch.whenUnsent().run();
          }
          sink.fail(Failure.badGateway("down"));
          return Cancellable.NOTHING;
        };
    Sink client =
        new Sink() {
          @Override
          public void head(Response response) {
            told.add(response);
          }

          @Override
          public void write(ByteBuffer bytes, boolean last, Done done) {
            told.add(bytes);
          }

          @Override
          public void fail(Failure failure) {
            told.add(failure);
          }
        };
    RequestBody body = hasBody ? new OneByte() : null;
    Failover.filter(
        new UpstreamRequest(null, routed.request(), body, routed.attempts(), () -> {}),
        client,
        failing);
    assertThat(tried).doesNotHaveDuplicates().hasSize(tries);
    assertThat(told).containsExactly(Failure.badGateway("down"));
  }

  @ParameterizedTest
  @CsvSource({
    "192.0.2.0/25, 192.0.2.127, true",
    "192.0.2.0/25, 192.0.2.128, false",
    "192.0.2.1, 192.0.2.0, false",
    "0.0.0.0/0, ::1, false",
    "2001:db8::/33, 2001:db8:7fff::1, true"
  })
  void claimsCountOnlyFromTrustedNetworks(String network, String peer, boolean believed)
      throws Exception {
    Headers claims = Headers.of("X-Forwarded-Host", "forged.test, claimed.test");
    SyntheticRequest asked =
        new SyntheticRequest(
            "GET", "/", "own.test", false, InetAddress.getByName(peer), Headers.EMPTY, claims);
    assertThat(ClientInfo.of(asked, List.of(Network.parse(network))).host())
        .isEqualTo(believed ? "claimed.test" : "own.test");
  }

  @ParameterizedTest
  @CsvSource({"/admin/x, true", "//%61dmin/./x, true", "/a/../admin/x, true", "/a?/admin/x, false"})
  void aRuleCoversEverySpellingOfAPath(String target, boolean bypass) throws ProxyError {
    Rule rule =
        new Rule(
            "test",
            Map.of(),
            Condition.path(List.of(new Glob("/admin/*"))),
            Actions.NONE.with(Action.BYPASS, true));
    RuleMatch match =
        new RuleSet(false, List.of(rule))
            .apply(ClientInfo.input(AbsoluteTarget.parse("http://a.test" + target)));
    assertThat(match.policy().bypass()).isEqualTo(bypass);
    assertThat(match.target()).isEqualTo(target);
  }
}
