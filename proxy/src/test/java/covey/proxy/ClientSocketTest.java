package covey.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the proxy relies on in Jetty's handling of a client's socket. */
class ClientSocketTest extends ProxyFixture {
  private static final int LARGE = 8 << 20;

  @TempDir Path directory;

  /** The buffer has the text in capitals, which shows where each byte came from. */
  @Test
  void aPartOfAFileIsSentFromThereAtTheClientsPace() throws IOException {
    String text = "0123456789abcdefg".repeat(LARGE / 17);
    FileChannel file = closing(FileChannel.open(Files.writeString(directory.resolve("f"), text)));
    byte[] capitals = text.toUpperCase(Locale.ROOT).getBytes(ISO_8859_1);
    answerWith(file, () -> ByteBuffer.wrap(capitals).position(5).limit(text.length() - 3));

    Wire client = reverse();
    int fromTheFile = 0;
    for (int i = 0; i < 2000 && fromTheFile < 2; i++) {
      String body = get(client, "/").message().body();
      assertThat(body.equalsIgnoreCase(text.substring(5, text.length() - 3))).isTrue();
      fromTheFile += body.contains("abc") ? 1 : 0;
    }
    assertThat(fromTheFile).isEqualTo(2);
  }

  @Test
  void theBufferStandsInForAFileThatFails() throws IOException {
    FileChannel file = FileChannel.open(Files.writeString(directory.resolve("f"), "file"));
    file.close();
    answerWith(file, () -> ByteBuffer.wrap("copy".getBytes(ISO_8859_1)));

    // Enough for the file to be tried even where a plain write is cheaper.
    Wire client = reverse();
    for (int i = 0; i < 300; i++) {
      assertThat(get(client, "/").message().body()).isEqualTo("copy");
    }
  }

  @Test
  void aRequestIsHeardWheneverItComesBesideTheLastAnswer() throws IOException {
    Wire client = get(reverse(), "/0");
    Wire server = acceptRequest();
    for (int i = 1; i <= 300; i++) {
      if (i % 3 == 0) {
        get(client, "/" + i);
      }
      server.sendOk("answer " + i);
      if (i % 3 == 1) {
        get(client, "/" + i);
      }
      assertThat(client.message().body()).isEqualTo("answer " + i);
      if (i % 3 == 2) {
        get(client, "/" + i);
      }
      assertThat(server.message().start()).isEqualTo("GET /" + i + " HTTP/1.1");
    }
  }

  private void answerWith(FileChannel file, Supplier<ByteBuffer> buffer) {
    service =
        (request, loader, sink, redirect) -> {
          ByteBuffer bytes = buffer.get();
          sink.head(new Response(200, Headers.EMPTY, bytes.remaining()));
          sink.alsoIn(file, bytes);
          sink.write(bytes, true, Sink.Done.IGNORED);
        };
  }
}
