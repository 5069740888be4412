package covey.redirect.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import covey.redirect.client.CoveyClient.Pick;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What the client does with proxies that are scripted to misbehave. */
class CoveyClientTest {
  private static final URI PAGE = URI.create("http://site.test/page");

  private final List<String> asked = new CopyOnWriteArrayList<>();
  private final Map<String, HttpServer> servers = new HashMap<>();
  private final Map<String, String> redirects = new ConcurrentHashMap<>();
  private final AtomicLong now = new AtomicLong();
  private volatile List<String> listed = List.of("a");
  private CoveyClient client;
  private Download document;

  /** The document comes from a, and then b joins. The third is never listed. */
  @BeforeEach
  void start() throws IOException {
    for (String name : List.of("a", "b", "stranger")) {
      HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
      server.createContext("/", exchange -> answer(name, exchange));
      server.start();
      servers.put(name, server);
    }
    client = new CoveyClient(new Membership(URI.create(url("a")), now::get), Pick.RANDOM);
    document = client.get(PAGE);
    document.close();
    listed = List.of("a", "b");
    now.addAndGet(Membership.LIFETIME.toNanos());
    asked.clear();
  }

  @AfterEach
  void stop() {
    servers.values().forEach(server -> server.stop(0));
  }

  @Test
  void followsARedirectToAMemberOnce() throws IOException {
    redirects.putAll(Map.of("a", url("b"), "b", url("a")));
    assertThat(document.part(PAGE).status()).isEqualTo(317);
    assertThat(asked).containsExactly("a accept", "b followed");
  }

  @Test
  void asksAgainRatherThanGoToAStranger() throws IOException {
    for (String location : List.of(url("stranger"), url("b") + "@127.0.0.1", "nonsense")) {
      asked.clear();
      redirects.put("a", location);
      document.part(PAGE).close();
      assertThat(asked).containsExactly("a accept", "a followed");
    }
  }

  @Test
  void asksAgainIfTheHolderIsGone() throws IOException {
    redirects.put("a", url("b"));
    servers.get("b").stop(0);
    document.part(PAGE).close();
    assertThat(asked).containsExactly("a accept", "a followed");
  }

  @Test
  void failsOverUntilNoProxyIsLeft() throws IOException {
    document.part(PAGE).close();
    servers.get("a").stop(0);
    assertThat(document.part(PAGE).body()).hasContent("b");
    servers.get("b").stop(0);
    assertThatThrownBy(() -> client.get(PAGE)).hasMessageContaining("no proxy served " + PAGE);
  }

  @Test
  void readsEscapesAndRefusesEveryTruncatedList() {
    String json = list();
    assertThat(ProxyList.parse(json).proxies().get(0).name()).isEqualTo("a\"\né");
    for (int length = 0; length < json.length(); length++) {
      String part = json.substring(0, length);
      assertThatThrownBy(() -> ProxyList.parse(part)).isInstanceOf(IllegalArgumentException.class);
    }
  }

  private void answer(String name, HttpExchange exchange) throws IOException {
    boolean admin = exchange.getRequestURI().getPath().equals("/api/proxies");
    boolean redirect = !admin && redirects.containsKey(name);
    if (!admin) {
      asked.add(name + " " + exchange.getRequestHeaders().getFirst("Proxy-Redirect"));
    }
    if (redirect) {
      exchange.getResponseHeaders().add("Location", redirects.get(name));
    }
    byte[] body = (admin ? list() : name).getBytes(StandardCharsets.UTF_8);
    exchange.sendResponseHeaders(redirect ? 317 : 200, body.length);
    exchange.getResponseBody().write(body);
    exchange.close();
  }

  private String list() {
    String entry =
        "{\"name\":\"%s\\\"\\n\\u00e9\",\"url\":\"%s\",\"admin\":\"%2$s\",\"capacity\":1}";
    return listed.stream()
        .map(name -> String.format(entry, name, url(name)))
        .collect(
            Collectors.joining(",", "{\"group\":\"g\", \"mode\":\"forward\", \"proxies\":[", "]}"));
  }

  private String url(String name) {
    return "http://127.0.0.1:" + servers.get(name).getAddress().getPort();
  }
}
