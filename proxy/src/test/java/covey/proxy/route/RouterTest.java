package covey.proxy.route;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.cache.message.Headers;
import java.net.URI;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RouterTest {
  private final ForwardRouter forward = new ForwardRouter();
  private final Router below =
      new DirectRouter(URI.create("https://Site.test:443/base/"), List.of(), List.of());

  private OriginTarget routeBelow(String method, String target) throws ProxyError {
    return below
        .route(new SyntheticRequest(method, target, "", false, null, Headers.EMPTY, Headers.EMPTY))
        .attempts()
        .get(0)
        .target();
  }

  @ParameterizedTest
  @CsvSource({
    "http://a.test, http://a.test/",
    "HTTP://A.test:80?Q, http://a.test/?Q",
    "http://a.test:/x, http://a.test/x",
    "http://a.test:0080/x, http://a.test/x",
    "https://a.test:80//%2f, https://a.test:80//%2f",
    "http://[2001:DB8::1]:81/, http://[2001:db8::1]:81/"
  })
  void equalOriginsGetOneSpelling(String target, String key) throws ProxyError {
    assertThat(forward.route("GET", target).key()).isEqualTo(key);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/path",
        "*",
        "a.test:80",
        "ftp://a.test/",
        "http:///x",
        "http://u@a.test/",
        "http://a.test#@b.test/",
        "http://a.test\\b/",
        "http://a.test:0/",
        "http://a.test:65536/",
        "http://[abc]/"
      })
  void aForwardProxyRefusesWhatNamesNoOneOrigin(String target) {
    assertThatThrownBy(() -> forward.route("GET", target))
        .isInstanceOfSatisfying(
            ProxyError.class, e -> assertThat(e.failure().status()).isEqualTo(400));
  }

  @ParameterizedTest
  @CsvSource({
    "/a?/../b, https://site.test/base/a?/../b",
    "/..a, https://site.test/base/..a",
    "http://other.test/a, https://site.test/base/a"
  })
  void aReverseProxyAsksOnlyItsOrigin(String target, String key) throws ProxyError {
    assertThat(routeBelow("GET", target).key()).isEqualTo(key);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/..",
        "/../a",
        "/a/%2E.%2fb",
        "/..;x/a",
        "/%252e%252e/a",
        "/..%00/a",
        "/..?q",
        "/a\\..\\b"
      })
  void aPathCannotClimbOutOfTheOriginsOwn(String target) {
    assertThatThrownBy(() -> routeBelow("GET", target)).isInstanceOf(ProxyError.class);
  }

  @Test
  void onlyOptionsMayAskAboutTheWholeServer() throws ProxyError {
    assertThat(routeBelow("OPTIONS", "*").target()).isEqualTo("*");
    assertThatThrownBy(() -> routeBelow("GET", "*")).isInstanceOf(ProxyError.class);
  }
}
