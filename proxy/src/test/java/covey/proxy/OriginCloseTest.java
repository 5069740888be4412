package covey.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.EOFException;
import java.io.IOException;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What it means when an origin ends its connection. */
class OriginCloseTest extends TlsProxyFixture {
  private Wire speak(String scheme, Wire socket) throws IOException {
    return scheme.equals("https") ? secured(socket) : socket;
  }

  @ParameterizedTest
  @CsvSource({"https, 200, false", "https, 404, false", "https, 200, true", "http, 200, true"})
  void aBodyWithoutALengthIsCutByABareCloseOfTlsOrAReset(String scheme, int status, boolean reset)
      throws Exception {
    open(scheme + "://" + authority);
    Wire client = get(client(), "/");
    Wire socket = accept();
    Wire server = speak(scheme, socket);
    server.head();
    server.sendHead("HTTP/1.1 " + status + " Any").send("part");
    client.head();
    assertThat(client.chunk()).isEqualTo("part");

    socket.socket().setSoLinger(reset, 0);
    socket.close();

    assertThatThrownBy(client::chunk).isInstanceOf(EOFException.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {"http", "https"})
  void aBodyWithoutALengthIsWholeAfterAnOrderlyClose(String scheme) throws Exception {
    open(scheme + "://" + authority);
    Wire client = get(client(), "/");
    Wire server = speak(scheme, accept());
    server.head();
    String body = "0123456789".repeat(5_000);
    server.sendHead("HTTP/1.1 200 OK").send(body).socket().shutdownOutput();
    assertThat(client.message().body()).isEqualTo(body);
  }

  @ParameterizedTest
  @ValueSource(strings = {"Content-Length: 5||whole", "Transfer-Encoding: chunked||5|whole|0||"})
  void aFramedBodyNeedsNoClosureAlert(String rest) throws Exception {
    open("https://" + authority);
    Wire client = get(client(), "/");
    Wire socket = accept();
    Wire server = secured(socket);
    server.head();
    server.send(("HTTP/1.1 200 OK|" + rest).replace("|", "\r\n"));
    socket.close();
    assertThat(client.message().body()).isEqualTo("whole");
  }

  @ParameterizedTest
  @CsvSource({
    "http, 413, Content-Length: 9",
    "https, 413, Content-Length: 9",
    "http, 401, Content-Length: 9",
    "http, 413, Connection: close"
  })
  void theAnswerOfAnOriginThatHangsUpOnAnUploadIsPassedOn(String scheme, int status, String framing)
      throws Exception {
    open(scheme + "://" + authority);
    String megabyte = "x".repeat(1 << 20);
    for (int i = 0; i < 10; i++) {
      Wire client = request(client(), "PUT /", "Content-Length: " + 16 * megabyte.length());
      Runnable upload =
          new FutureTask<>(
              () -> {
                for (int sent = 0; sent < 16; sent++) {
                  client.send(megabyte);
                }
                return null;
              });
      new Thread(upload).start();
      Wire socket = accept();
      Wire server = speak(scheme, socket);
      server.head();
      server.read(100_000);
      server.send("HTTP/1.1 " + status + " No\r\n" + framing + "\r\n\r\ntoo large");
      socket.socket().setSoLinger(true, 0);
      socket.close();

      Wire.Message answer = client.message();
      assertThat(answer.status() + " " + answer.body()).isEqualTo(status + " too large");
      client.close();
    }
  }
}
