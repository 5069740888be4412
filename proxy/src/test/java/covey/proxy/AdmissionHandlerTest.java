package covey.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.store.Ban;
import covey.cluster.purge.PurgeResult;
import covey.proxy.access.AccessLists;
import covey.proxy.access.Domains;
import covey.proxy.access.Passwords;
import covey.proxy.downstream.Limits;
import covey.proxy.route.Redirects;
import covey.proxy.tls.Trust;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Access lists, limits and PURGE, on real sockets. */
class AdmissionHandlerTest extends ProxyFixture {
  private static final String LOGIN =
      "Proxy-Authorization: Basic "
          + Base64.getEncoder().encodeToString("ann:sésame:1".getBytes(StandardCharsets.UTF_8));

  private final List<Ban> bans = new CopyOnWriteArrayList<>();
  private volatile List<String> missing = List.of();
  private Set<Integer> ownPorts = Set.of();

  private Wire start(Routing routing, AccessLists access, Limits limits) throws IOException {
    ConnectionSettings protocols =
        new ConnectionSettings(
            PATIENT, PATIENT, Trust.system(), null, true, access, limits, ListenerSettings.DEFAULT);
    InetSocketAddress anyPort = new InetSocketAddress(LOOPBACK, 0);
    proxy = closing(ProxyServer.bind(new ProxySettings("n1", anyPort, routing, protocols)));
    proxy.protect(ownPorts);
    proxy.startWith(
        (request, loader, sink, redirect) -> {
          asked.add(request);
          loader.load(request, sink);
        },
        purged -> {
          bans.addAll(purged);
          return CompletableFuture.completedFuture(new PurgeResult(List.of("n1"), missing));
        },
        Redirects.NONE);
    return client();
  }

  private static AccessLists lists(String clients, Passwords users, String... denied) {
    return new AccessLists(
        List.of(covey.proxy.route.Network.parse(clients)),
        users,
        null,
        Domains.of(List.of(denied)),
        Set.of(443),
        List.of(),
        null);
  }

  private void assertEveryWayIsRefused(int status, String cause) throws IOException {
    String url = "http://" + authority + "/";
    for (Wire client :
        List.of(
            get(client(), url),
            get(client(), url, "Connection: Upgrade", "Upgrade: websocket"),
            request(client(), "CONNECT " + authority))) {
      Wire.Message answer = client.message();
      assertThat(answer.status()).isEqualTo(status);
      assertThat(answer.body()).contains(cause);
    }
    assertThat(asked).as("what the cache was asked").isEmpty();
  }

  @Test
  void clientsAndDomainsAreJudgedBeforeTheCacheIsAsked() throws Exception {
    start(Routing.forward(), lists("10.0.0.0/8", null), Limits.standard());
    assertEveryWayIsRefused(403, "allow-clients");
    proxy.enforce(lists("127.0.0.1", null, "127.0.0.1"));
    assertEveryWayIsRefused(403, "The domain");
  }

  @Test
  void newListsApplyToAnOpenConnection() throws Exception {
    Wire client = get(forward(), "http://" + authority + "/");
    acceptRequest().sendOk("a");
    assertThat(client.message().status()).isEqualTo(200);
    proxy.enforce(lists("127.0.0.1", null, "127.0.0.1"));
    assertThat(get(client, "http://" + authority + "/").message().status()).isEqualTo(403);
  }

  @Test
  void ownPortsAreClosedEvenOnLoopback() throws Exception {
    ownPorts = Set.of(origin.getLocalPort());
    start(Routing.forward(), AccessLists.DEFAULT, Limits.standard());
    assertEveryWayIsRefused(403, "own ports");
  }

  @Test
  void everyRequestNeedsThePasswordWhichGoesNoFurther() throws Exception {
    Passwords users = Passwords.parse("ann:{SHA}P8sXUw+lKBR1Z3YIEPcnJ0aPOJs=");
    Wire client = start(Routing.forward(), lists("127.0.0.1", users), Limits.standard());
    assertEveryWayIsRefused(407, "password");
    String url = "http://" + authority + "/";
    request(client, "POST " + url, LOGIN, "Content-Length: 2").send("hi");
    Wire server = accept();
    Wire.Message sent = server.message();
    assertThat(sent.body()).isEqualTo("hi");
    assertThat(sent.field("Proxy-Authorization")).isNull();
    server.sendOk("a");
    assertThat(client.message().body()).isEqualTo("a");
    assertThat(get(client, url).message().field("Proxy-Authenticate")).startsWith("Basic ");
    assertThat(get(client, url, LOGIN + "x").message().status()).isEqualTo(407);
    assertThat(request(client(), "CONNECT " + authority, LOGIN).head().status()).isEqualTo(200);
  }

  @Test
  void purgeReachesTheGroupAndNamesWhoIsMissing() throws Exception {
    Routing site = Routing.to(URI.create("http://" + authority + "/base"));
    Wire client = start(site, AccessLists.DEFAULT, Limits.standard());
    for (String mark : List.of("Via: 1.1 edge", "X-Forwarded-For: 127.0.0.1")) {
      assertThat(request(client, "PURGE /a", mark).message().status()).isEqualTo(403);
    }
    assertThat(request(client, "PURGE /a?b").message().status()).isEqualTo(200);
    assertThat(bans).containsExactly(Ban.ofKey("http://" + authority + "/base/a?b"));
    missing = List.of("n2", "n3");
    Wire.Message answer = request(client, "PURGE /a").message();
    assertThat(answer.status()).isEqualTo(504);
    assertThat(answer.body()).contains("n2, n3");
    assertThat(asked).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"1, , max-connections", "9, 1, max-client-connections"})
  void aConnectionTooManyIsShedUntilATunnelEnds(int all, Integer each, String cause)
      throws Exception {
    Wire first =
        start(
            Routing.forward(),
            AccessLists.DEFAULT,
            new Limits(all, each, PATIENT, Limits.standard().buffers()));
    assertThat(request(first, "CONNECT " + authority).head().status()).isEqualTo(200);
    Wire second = get(client(), "/");
    Wire.Message answer = second.message();
    assertThat(answer.status()).isEqualTo(503);
    assertThat(answer.field("Retry-After")).isEqualTo("1");
    assertThat(answer.body()).contains(cause);
    assertThat(second.ends()).isTrue();
    first.close();
    accept().close();
    long deadline = System.nanoTime() + PATIENT.toNanos();
    while (!isServed()) {
      assertThat(deadline - System.nanoTime()).isPositive();
    }
  }

  private boolean isServed() throws IOException {
    try (Wire next = client()) {
      return request(next, "PURGE http://" + authority).message().status() == 200;
    } catch (SocketException | java.io.EOFException closedUnanswered) {
      return false;
    }
  }

  /** Sends the text again and again, and returns the first byte of the answer, or -1. */
  private static int trickle(Wire client, String text) throws IOException {
    client.socket().setSoTimeout(50);
    for (int i = 0; i < 600; i++) {
      try {
        return client.send(text).in().read();
      } catch (java.net.SocketTimeoutException stillOpen) {
        continue;
      } catch (SocketException reset) {
        return -1;
      }
    }
    throw new AssertionError("the connection stayed open");
  }

  @Test
  void tricklersAreCutOffWhileAPatientClientIsNot() throws Exception {
    Limits limits = new Limits(9, null, Duration.ofSeconds(1), Limits.standard().buffers());
    Wire patient =
        get(start(Routing.forward(), AccessLists.DEFAULT, limits), "http://" + authority);
    Wire server = acceptRequest();
    Wire slow = client().send("GET / HTTP/1.1\r\nX: ");
    assertThat(trickle(slow, "x")).isEqualTo('H');
    assertThat(slow.read(11)).isEqualTo("TTP/1.1 408");
    assertThat(trickle(client(), "\r\n")).isEqualTo(-1);
    server.sendOk("late");
    assertThat(patient.message().body()).isEqualTo("late");
  }
}
