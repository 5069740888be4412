package covey.proxy.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.proxy.route.Network;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The rules as pure functions: nothing here opens a socket. */
class AccessListsTest {
  private static final String SHA = "ann:{SHA}P8sXUw+lKBR1Z3YIEPcnJ0aPOJs=";

  private static InetAddress at(String literal) {
    try {
      return InetAddress.getByName(literal);
    } catch (UnknownHostException e) {
      throw new AssertionError(e);
    }
  }

  private static AccessLists listing(String... networks) {
    List<Network> list = Stream.of(networks).map(Network::parse).toList();
    return new AccessLists(list, null, null, Domains.of(List.of()), Set.of(443), list, list);
  }

  private static String basic(String pair) {
    return "Basic " + Base64.getEncoder().encodeToString(pair.getBytes(StandardCharsets.UTF_8));
  }

  @Test
  void onlyPrivateClientsComeInByDefault() {
    assertThat(List.of("127.0.0.2", "10.1.1.1", "172.31.0.1", "::1", "fd00::1", "::ffff:10.0.0.1"))
        .allMatch(client -> AccessLists.DEFAULT.admits(at(client)));
    assertThat(List.of("192.0.2.1", "172.32.0.1", "2001:db8::1", "::ffff:192.0.2.1"))
        .noneMatch(client -> AccessLists.DEFAULT.admits(at(client)));
  }

  @ParameterizedTest
  @CsvSource({
    "true, 127.0.0.1, 25, true, open",
    "true, ::1, 9090, false, own",
    "true, 192.0.2.7, 9090, false, own",
    "true, 0.0.0.0, 9090, false, own",
    "true, 192.0.2.8, 9090, false, open",
    "true, 192.0.2.8, 25, true, connect-ports",
    "true, 192.0.2.8, 443, true, open",
    "true, 169.254.1.1, 80, false, local",
    "true, 0.0.0.0, 80, false, local",
    "false, 127.9.9.9, 80, false, local",
    "false, 0.1.2.3, 80, false, local",
    "false, ::, 80, false, local",
    "false, ::1, 443, true, local",
    "false, fe80::1, 80, false, local",
    "false, ::ffff:127.0.0.1, 80, false, local",
    "false, ::127.0.0.1, 80, false, local",
    "false, 64:ff9b::169.254.1.1, 80, false, local",
    "false, 64:ff9b::192.0.2.8, 80, false, open",
    "false, 127.0.0.5, 80, false, open",
    "false, 127.0.0.5, 80, true, connect-ports",
    "false, 127.0.0.5, 9090, false, own"
  })
  void destinations(boolean onLoopback, String to, int port, boolean tunnel, String expected) {
    Destinations rules = new Destinations(onLoopback, Set.of(9090), at("192.0.2.7")::equals);
    String objection = rules.objection(listing("127.0.0.5"), at(to), port, tunnel);
    assertThat(objection == null ? "open" : objection).contains(expected);
  }

  @Test
  void aMappedAddressFromDnsIsJudgedAsIpv4() throws Exception {
    byte[] mapped = HexFormat.of().parseHex("00000000000000000000ffff7f000001");
    InetAddress address = Inet6Address.getByAddress(null, mapped, -1);
    Destinations rules = new Destinations(false, Set.of(), any -> false);
    assertThat(rules.objection(AccessLists.DEFAULT, address, 80, false)).contains("local");
  }

  @Test
  void aDomainCoversWholeLabels() {
    Domains domains = Domains.of(List.of("A.test.", ".b.test", "*.c.test"));
    assertThat(List.of("a.test", "x.y.a.test.", "b.test", "x.c.test")).allMatch(domains::covers);
    assertThat(List.of("xa.test", "a.test.x", "test", "c.test")).noneMatch(domains::covers);
    for (String bad : List.of("http://a.test", "a.test:80", "a*.test", "", "a..test")) {
      assertThatThrownBy(() -> Domains.of(List.of(bad))).hasMessageContaining("not a domain");
    }
  }

  @Test
  void aRelayedPurgeNeedsItsProxyListedByAddress() {
    assertThat(AccessLists.DEFAULT.letsPurge(at("::1"), false)).isTrue();
    assertThat(AccessLists.DEFAULT.letsPurge(at("::1"), true)).isFalse();
    assertThat(AccessLists.DEFAULT.letsPurge(at("10.0.0.1"), false)).isFalse();
    AccessLists listed = listing("10.0.0.0/8", "10.0.0.1");
    assertThat(listed.letsPurge(at("10.0.0.1"), true)).isTrue();
    assertThat(listed.letsPurge(at("10.0.0.2"), false)).isTrue();
    assertThat(listed.letsPurge(at("10.0.0.2"), true)).isFalse();
  }

  /** The hashes were made by OpenSSL and libxcrypt. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        SHA,
        "ann:$apr1$abcdefgh$iU.qizqQPfMhqAi3x8HnM0",
        "ann:$2y$04$abcdefghijklmnopqrstuuvFKIakFkEEs45cYhPFamtf8TJdv7QIS"
      })
  void eachKindOfHashKnowsItsPassword(String line) {
    Passwords users = Passwords.parse("# staff\r\n\r\n" + line + " \r\n");
    assertThat(users.accepts(basic("ann:sésame:1"))).isTrue();
    assertThat(List.of("ann:sésame", "bob:sésame:1", "ann:", "ann", "ann:" + "x".repeat(99)))
        .noneMatch(pair -> users.accepts(basic(pair)));
    assertThat(List.of("Basic !", "Basic", "Bearer x")).noneMatch(users::accepts);
  }

  @Test
  void aComplaintDoesNotQuoteTheFile() {
    assertThatThrownBy(() -> Passwords.parse(SHA + "\nbob:secret"))
        .hasMessageStartingWith("line 2")
        .hasMessageNotContaining("secret");
    assertThatThrownBy(() -> Passwords.parse("# nobody")).hasMessageContaining("no user");
  }

  @Test
  void rightPasswordsAreRememberedAndWrongOnesRationed() {
    long[] now = {0};
    int[] hashed = {0};
    Logins logins =
        new Logins(
            task -> {
              hashed[0]++;
              task.run();
            },
            () -> now[0]);
    Passwords users = Passwords.parse(SHA);
    InetAddress client = at("10.0.0.1");
    String right = basic("ann:sésame:1");
    assertThat(logins.check(users, client, right)).isCompletedWithValue(Logins.Verdict.RIGHT);
    for (int i = 0; i < 10; i++) {
      assertThat(logins.check(users, client, basic("ann:" + i)))
          .isCompletedWithValue(Logins.Verdict.WRONG);
    }
    assertThat(logins.check(users, client, right)).isCompletedWithValue(Logins.Verdict.TOO_OFTEN);
    assertThat(logins.check(users, at("::1"), right)).isCompletedWithValue(Logins.Verdict.RIGHT);
    now[0] += 1_000_000_000;
    assertThat(logins.check(users, client, right)).isCompletedWithValue(Logins.Verdict.RIGHT);
    assertThat(hashed[0]).isEqualTo(11);
    assertThat(logins.check(Passwords.parse(SHA.replace("ann", "bob")), client, right))
        .isCompletedWithValue(Logins.Verdict.WRONG);
  }
}
