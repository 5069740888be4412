package covey.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A connection that has logged in to an origin is its client's alone. */
class ConnectionLoginTest extends ProxyFixture {
  private static Wire unauthorized(Wire server, String challenge) throws IOException {
    return server.sendHead(
        "HTTP/1.1 401 Who", "WWW-Authenticate: " + challenge, "Content-Length: 0");
  }

  @ParameterizedTest
  @CsvSource({
    "NTLM TlRMTVNTUAAB, false",
    "ntlm TlRMTVNTUAAB, true",
    "Negotiate YIIG, false",
    "Negotiate YIIG, true",
    "Kerberos YIIG, false",
    "Nego2 YIIG, false",
    "Other TlRMTVNTUAAB, false"
  })
  void anotherClientNeverGetsTheConnection(String credentials, boolean forward) throws Exception {
    Wire alice = forward ? forward() : reverse();
    String page = (forward ? "http://" + authority : "") + "/page";
    get(alice, page, "Authorization: " + credentials);
    Wire hers = unauthorized(acceptRequest(), "NTLM TlRMTVNTUAAC");
    assertThat(alice.message().field("Proxy-Support")).isEqualTo("Session-Based-Authentication");
    get(alice, page, "Authorization: " + credentials);
    hers.message();
    hers.sendOk("alice's");
    alice.message();

    Wire stranger = get(client(), page);
    Wire shared = unauthorized(acceptRequest(), "NTLM");
    assertThat(stranger.message().status()).isEqualTo(401);

    get(alice, page);
    hers.message();
    hers.sendOk("still alice's");
    assertThat(alice.message().body()).isEqualTo("still alice's");
    assertThat(asked)
        .extracting(one -> one.rules().bypass())
        .containsExactly(true, true, false, true);

    alice.close();
    Wire later = get(client(), page);
    shared.message();
    unauthorized(shared, "NTLM");
    assertThat(later.message().status()).isEqualTo(401);
  }

  @Test
  void aLoginToOneOriginLeavesOthersCached() throws Exception {
    Wire client = get(forward(), "http://" + authority + "/", "Authorization: NTLM TlRMTVNTUAAB");
    acceptRequest().sendOk("");
    client.message();
    asked.clear();

    get(client, "http://localhost:" + origin.getLocalPort() + "/");

    assertThat(asked.take().rules().bypass()).isFalse();
  }

  @Test
  void aConnectionThatTheOriginCallsLoggedInIsNotShared() throws Exception {
    Wire client = get(reverse(), "/", "Authorization: Unheard-Of abc");
    Wire server = acceptRequest();
    server.sendHead("HTTP/1.1 200 OK", "Persistent-Auth: true", "Content-Length: 0");
    client.message();
    assertThat(server.ends()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"Basic YTpi", "Bearer ntlm", "Negotiated x"})
  void otherSchemesShareConnections(String credentials) throws Exception {
    Wire client = get(reverse(), "/", "Authorization: " + credentials);
    Wire server = acceptRequest().sendOk("");
    client.message();
    get(client(), "/other");
    assertThat(server.head().start()).startsWith("GET /other");
  }
}
