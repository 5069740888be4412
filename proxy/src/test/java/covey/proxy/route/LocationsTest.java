package covey.proxy.route;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Headers;
import covey.cache.message.Response;
import java.net.URI;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A route for /app, whose origin listens on port 8080 and is sent the client's host. */
class LocationsTest {
  @ParameterizedTest
  @CsvSource({
    "a.test,      http://a.test:8080/v2/x/?y#z, /app/x/?y#z",
    "A.test.:81,  http://a.test:8080/v2/x,      /app/x",
    "[::1]:81,    http://[::1]:8080/v2/x,       /app/x",
    "a.test,      http://a.test:8080/login,     /login",
    "a.test:81,   http://a.test:8080//b.test/,  //a.test:81//b.test/",
    "a.test:81,   https://a.test:8080/v2/x,     https://a.test/app/x",
    "a.test,      https://a.test/v2/x,          https://a.test/v2/x",
    "a.test,      http://a.test:9090/v2/x,      http://a.test:9090/v2/x",
    "a.test,      http://b.test:8080/v2/x,      http://b.test:8080/v2/x",
    "a.test:8080, http://a.test:8080/x,         http://a.test:8080/x"
  })
  void theOriginsPortIsLost(String host, String sent, String seen) throws ProxyError {
    assertThat(location("http://o.test:8080/v2", Set.of(), host, sent)).isEqualTo(seen);
  }

  @Test
  void theSchemeThatTheOriginWasToldIsNoChangeOfScheme() throws ProxyError {
    assertThat(
            location(
                "http://o.test:8080",
                Set.of(Forwarded.PROTO),
                "a.test:81",
                "https://a.test:8080/x"))
        .isEqualTo("/app/x");
  }

  @Test
  void aRedirectToADefaultPortIsMeantAsItIs() throws ProxyError {
    assertThat(location("https://o.test", Set.of(), "a.test:81", "https://a.test/x"))
        .isEqualTo("https://a.test/x");
  }

  private static String location(String origin, Set<Forwarded> told, String host, String sent)
      throws ProxyError {
    RouteSettings route =
        new RouteSettings(
            List.of(), "/app", true, List.of(URI.create(origin)), true, told, null, List.of());
    return new TableRouter(List.of(route), List.of(), List.of())
        .route(new SyntheticRequest("GET", "/app", host, true, null, Headers.EMPTY, Headers.EMPTY))
        .incoming(new Response(301, Headers.of("Location", sent), 0))
        .headers()
        .first("Location");
  }
}
