package covey.tests.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CacheStatus.Source;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;

/** A response whose head has arrived. Reading a body that was cut short throws. */
public final class ReceivedResponse {
  private final HttpHead head;
  private final InputStream body;
  private final ByteArrayOutputStream received = new ByteArrayOutputStream();

  ReceivedResponse(HttpHead head, InputStream body) {
    this.head = head;
    this.body = body;
  }

  public int status() {
    return Integer.parseInt(head.word(1));
  }

  /** A field's lines joined by commas; empty if there is none. */
  public String header(String name) {
    return head.header(name);
  }

  /** Who supplied the bytes, by {@code Cache-Status}. */
  public Source source() {
    String status = header("Cache-Status");
    assertThat(status).as("Cache-Status of %s", head).isNotEmpty();
    if (status.contains(",")) {
      return Source.PEER;
    }
    return status.contains("; hit") ? Source.LOCAL : Source.ORIGIN;
  }

  /** Waits for so many more bytes of the body, or for its end. */
  public ReceivedResponse read(int count) {
    try {
      received.writeBytes(body.readNBytes(count));
      return this;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits for the rest of the body. */
  public ReceivedResponse finish() {
    return read(Integer.MAX_VALUE);
  }

  /** The unread part of a body that is too large to keep. */
  public InputStream stream() {
    return body;
  }

  public byte[] body() {
    return finish().received.toByteArray();
  }

  public String text() {
    return new String(body(), UTF_8);
  }

  /** Asserts that this is the resource, whole. */
  public ReceivedResponse assertIs(Resource resource) {
    assertThat(status()).as("the status of %s", head).isEqualTo(resource.status());
    assertThat(Arrays.mismatch(body(), resource.body()))
        .as("the first wrong byte of %s", head)
        .isEqualTo(-1);
    return this;
  }

  @Override
  public String toString() {
    return head.toString();
  }
}
