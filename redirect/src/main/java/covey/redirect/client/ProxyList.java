package covey.redirect.client;

import covey.cache.ByteSize;
import covey.cluster.group.Member;
import covey.cluster.transport.NodeId;
import covey.redirect.pac.Proxies;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** What {@code /api/proxies} says. There is at least one proxy. */
record ProxyList(String group, boolean forward, List<Member> proxies) {
  private static final int TIMEOUT_MILLIS = 5_000;
  private static final int MOST_BYTES = 1 << 20;

  static ProxyList fetch(URI admin) throws IOException {
    HttpURLConnection connection =
        (HttpURLConnection) admin.resolve("/api/proxies").toURL().openConnection(Proxy.NO_PROXY);
    connection.setConnectTimeout(TIMEOUT_MILLIS);
    connection.setReadTimeout(TIMEOUT_MILLIS);
    connection.setInstanceFollowRedirects(false);
    try {
      int status = connection.getResponseCode();
      if (status != HttpURLConnection.HTTP_OK) {
        throw new IOException("it answered " + status);
      }
      byte[] json = connection.getInputStream().readNBytes(MOST_BYTES);
      return parse(new String(json, StandardCharsets.UTF_8));
    } catch (IOException | IllegalArgumentException e) {
      throw new IOException("no list of proxies at " + admin + ": " + e.getMessage(), e);
    } finally {
      connection.disconnect();
    }
  }

  static ProxyList parse(String json) {
    Object list = JsonReader.read(json);
    List<Member> members = new ArrayList<>();
    for (Object entry : field(list, "proxies", List.class)) {
      members.add(
          new Member(
              new NodeId(members.size()),
              field(entry, "name", String.class),
              Member.Role.CACHE,
              ByteSize.parse(field(entry, "capacity", String.class)),
              field(entry, "url", String.class),
              field(entry, "admin", String.class)));
    }
    List<Member> proxies = Proxies.among(members);
    if (proxies.isEmpty()) {
      throw new IllegalArgumentException("the group has no member that serves clients");
    }
    boolean forward = field(list, "mode", String.class).equals("forward");
    return new ProxyList(field(list, "group", String.class), forward, proxies);
  }

  /** The URL of the proxy that listens where this location points. */
  Optional<String> proxyAt(String location) {
    return proxies.stream()
        .map(Member::url)
        .filter(url -> (location + "/").startsWith(url.endsWith("/") ? url : url + "/"))
        .findFirst();
  }

  /** Leaves out an admin port on another machine's loopback. */
  List<URI> admins() {
    return proxies.stream()
        .filter(proxy -> Proxies.isAddress(proxy.adminUrl()))
        .filter(proxy -> isLoopback(proxy.url()) || !isLoopback(proxy.adminUrl()))
        .map(proxy -> URI.create(proxy.adminUrl()))
        .toList();
  }

  private static boolean isLoopback(String url) {
    return url.matches("https?://(127\\.[\\d.]+|localhost|\\[[0:]+1\\])(:\\d+)?/?");
  }

  private static <T> T field(Object object, String name, Class<T> type) {
    if (object instanceof Map<?, ?> fields && type.isInstance(fields.get(name))) {
      return Objects.requireNonNull(type.cast(fields.get(name)));
    }
    throw new IllegalArgumentException("the answer has no '" + name + "'");
  }
}
