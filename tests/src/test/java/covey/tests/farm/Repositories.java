package covey.tests.farm;

import covey.tests.harness.Resource;
import covey.tests.harness.ScriptedOrigin;
import covey.tests.harness.ScriptedOrigin.Asked;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;

/** One https server for every name under example.org: repositories, and their object storage. */
final class Repositories implements AutoCloseable {
  static final String PASSWORD = "password";

  private record Grant(String method, Resource object) {}

  private final ScriptedOrigin server;
  private final Map<String, Function<Asked, Resource>> hosts = new ConcurrentHashMap<>();
  private final Map<String, Grant> grants = new ConcurrentHashMap<>();

  Repositories(Path keyStore) throws IOException, GeneralSecurityException {
    KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
    keys.init(
        KeyStore.getInstance(keyStore.toFile(), PASSWORD.toCharArray()), PASSWORD.toCharArray());
    SSLContext tls = SSLContext.getInstance("TLS");
    tls.init(keys.getKeyManagers(), null, null);
    server = new ScriptedOrigin(tls.getServerSocketFactory());
    server.serveOthers(
        request ->
            hosts
                .getOrDefault(name(request), unknown -> Resource.of("").withStatus(421))
                .apply(request));
    serve("storage", this::redeem);
  }

  /** The host and port for a name such as {@code npm}. */
  String authority(String name) {
    return name + ".example.org:" + server.url().getPort();
  }

  void serve(String name, Function<Asked, Resource> site) {
    hosts.put(name, site);
  }

  /** A URL in the storage that is good for one request with this method, and then has expired. */
  String sign(String bucket, String method, Resource object) {
    String target = "/" + bucket + "/object?Signature=" + UUID.randomUUID();
    grants.put(target, new Grant(method, object));
    return "https://" + authority("storage") + target;
  }

  long bytesFrom(String bucket) {
    return server.bodyBytes("/" + bucket + "/");
  }

  /** Like S3, it refuses a second proof of identity. */
  private Resource redeem(Asked request) {
    Grant grant = grants.remove(request.target());
    if (!(request.head().header("Authorization") + request.head().header("Cookie")).isEmpty()) {
      return Resource.of("credentials of another host").withStatus(400);
    }
    return grant != null && grant.method().equals(request.method())
        ? grant.object()
        : Resource.of("expired").withStatus(403);
  }

  private static String name(Asked request) {
    return request.head().header("Host").replaceFirst("\\..*", "");
  }

  /** The latest requests. */
  @Override
  public String toString() {
    var requests = server.requests();
    return requests.stream()
        .skip(Math.max(0, requests.size() - 100))
        .map(request -> request.head().startLine() + " " + request.head().fields())
        .collect(Collectors.joining("\n"));
  }

  @Override
  public void close() throws IOException {
    server.close();
  }
}
