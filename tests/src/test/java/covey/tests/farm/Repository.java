package covey.tests.farm;

import static java.nio.charset.StandardCharsets.UTF_8;

import covey.tests.harness.Resource;
import covey.tests.harness.ScriptedOrigin.Asked;
import java.util.Base64;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.regex.Pattern;

/**
 * A repository as a CDN presents it. Every answer sets a tracking cookie and is older than its
 * lifetime, and every artifact is a signed redirect to the storage.
 */
final class Repository {
  private static final String[] FROM_A_CDN = {"Cache-Control: max-age=600", "Age: 3294"};

  private final Repositories server;
  private final String name;
  private final String bucket = UUID.randomUUID().toString();
  private final Pattern artifacts;
  private final Function<Asked, Resource> content;
  private final Set<String> tokens = ConcurrentHashMap.newKeySet();
  private volatile String challenge = "Basic realm=\"repository\"";
  private volatile boolean needsToken;
  private volatile boolean down;

  /**
   * @param artifacts an expression that is found in their targets
   */
  Repository(
      Repositories server, String name, String artifacts, Function<Asked, Resource> content) {
    this.server = server;
    this.name = name;
    this.artifacts = Pattern.compile(artifacts);
    this.content = content;
    alsoAt(name);
  }

  Repository alsoAt(String otherName) {
    server.serve(
        otherName,
        request -> answer(request).with("Set-Cookie: visitor=" + UUID.randomUUID() + "; Path=/"));
    return this;
  }

  /** As a container registry does, it sends clients to another host for their tokens. */
  Repository withTokenService(boolean forAnybody) {
    challenge =
        "Bearer realm=\"https://%s/token\",service=\"%s\""
            .formatted(server.authority("auth"), name);
    server.serve(
        "auth",
        request ->
            forAnybody || tokens.contains(token(request))
                ? Resource.of("{\"token\": \"" + newToken() + "\", \"expires_in\": 300}")
                    .with("Content-Type: application/json")
                : Resource.of("{}").withStatus(401));
    return this;
  }

  String authority() {
    return server.authority(name);
  }

  String url() {
    return "https://" + authority();
  }

  /** Its URL with the machine's token, if that has one, as the password. */
  String url(Machine machine) {
    return machine.token().isEmpty() ? url() : "https://ci:" + machine.token() + "@" + authority();
  }

  String newToken() {
    String token = UUID.randomUUID().toString();
    tokens.add(token);
    return token;
  }

  void requireTokens() {
    needsToken = true;
  }

  void answer503(boolean now) {
    down = now;
  }

  long artifactBytes() {
    return server.bytesFrom(bucket);
  }

  private Resource answer(Asked request) {
    if (down) {
      return Resource.of("maintenance").withStatus(503);
    }
    if (needsToken && !tokens.contains(token(request))) {
      return Resource.of("{}").withStatus(401).with("WWW-Authenticate: " + challenge);
    }
    Resource found = content.apply(request);
    if (found.status() != 200) {
      return found;
    }
    if (!artifacts.matcher(request.target()).find()) {
      return found.withEtag().with(FROM_A_CDN);
    }
    Resource object =
        Resource.of(found.body())
            .withEtag()
            .with("Content-Type: application/octet-stream")
            .with(FROM_A_CDN);
    return Resource.of("")
        .withStatus(302)
        .with(found.fields().toArray(String[]::new))
        .with("Location: " + server.sign(bucket, request.method(), object))
        .with("Cache-Control: private, no-store");
  }

  /** A Basic password, a Bearer token, or the bare token that Cargo sends. */
  private static String token(Asked request) {
    String given = request.head().header("Authorization");
    String last = given.substring(given.indexOf(' ') + 1);
    return given.startsWith("Basic ")
        ? new String(Base64.getDecoder().decode(last), UTF_8).replaceFirst(".*:", "")
        : last;
  }
}
