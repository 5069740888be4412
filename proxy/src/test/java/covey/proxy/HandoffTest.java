package covey.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Headers;
import covey.proxy.route.ClientRequest;
import covey.proxy.route.Handoff;
import covey.proxy.route.ProxyError;
import covey.proxy.route.RouteSettings;
import java.net.InetAddress;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

class HandoffTest {
  private static final String HOLDER = "https://n2.test:443/";

  private record Asked(
      String method,
      String target,
      Headers headers,
      String authority,
      boolean isSecure,
      InetAddress peer,
      Headers claims)
      implements ClientRequest {}

  @Test
  void aRouteByHostHandsOffOnlyIfTheHolderWouldFindTheSameObject() throws ProxyError {
    RouteSettings shared = route(false, "www.test", "n2.test");

    assertThat(location("/a", HOLDER, shared)).contains("https://n2.test/a?covey-handoff");
    assertThat(location("/a", HOLDER, route(true, "www.test", "n2.test"))).isEmpty();
    assertThat(location("/a", HOLDER, route(false, "www.test"), route(false, "n2.test"))).isEmpty();
    assertThat(location("/a", "http://n2.test:80/", shared)).isEmpty();
    assertThat(location("/b/../a", HOLDER, shared)).isEmpty();
  }

  @Test
  void onlyTheLastParameterIsTheMark() {
    assertThat(Handoff.unmarked("/a?covey-handoff")).isEqualTo("/a");
    assertThat(Handoff.unmarked("/a?&covey-handoff")).isEqualTo("/a?");
    assertThat(List.of("/a&covey-handoff", "/a?b?covey-handoff", "/covey-handoff"))
        .noneMatch(Handoff::isMarked);
  }

  private static Optional<String> location(String target, String holder, RouteSettings... routes)
      throws ProxyError {
    InetAddress peer = InetAddress.getLoopbackAddress();
    return Handoff.location(
        Routing.by(List.of(routes), List.of(), List.of()).router(),
        new Asked("GET", target, Headers.EMPTY, "www.test", true, peer, Headers.EMPTY),
        holder);
  }

  private static RouteSettings route(boolean keepHost, String... hosts) {
    List<URI> origins = List.of(URI.create("http://origin.test"));
    return new RouteSettings(
        List.of(hosts), "", false, origins, keepHost, Set.of(), null, List.of());
  }
}
