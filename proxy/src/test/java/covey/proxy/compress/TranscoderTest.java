package covey.proxy.compress;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import covey.cache.BufferBudget;
import covey.cache.ByteSize;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.pipeline.ForwardingSink;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipException;
import org.junit.jupiter.api.Test;

class TranscoderTest {
  private final BufferBudget buffers = new BufferBudget(new ByteSize(80 << 20));
  private final Transcoders transcoders = new Transcoders(buffers);
  private final Random random = new Random(1);

  /** Collects a response, or takes its first write and stalls. */
  private static final class Reader implements Sink {
    final CompletableFuture<Response> head = new CompletableFuture<>();
    final CompletableFuture<byte[]> body = new CompletableFuture<>();
    final CompletableFuture<Done> stalled = new CompletableFuture<>();
    final ByteArrayOutputStream received = new ByteArrayOutputStream();
    Headers trailers = Headers.EMPTY;
    boolean stalls;

    @Override
    public void trailers(Headers fields) {
      trailers = fields;
    }

    @Override
    public void head(Response response) {
      head.complete(response);
    }

    @Override
    public void write(ByteBuffer bytes, boolean last, Done done) {
      received.write(bytes.array(), bytes.position(), bytes.remaining());
      if (stalls) {
        stalled.complete(done);
        return;
      }
      if (last) {
        body.complete(received.toByteArray());
      }
      done.done(true);
    }

    @Override
    public void fail(Failure failure) {
      body.completeExceptionally(new IOException(failure.cause()));
    }
  }

  private byte[] text(int size) {
    byte[] bytes = new byte[size];
    for (int i = 0; i < size; i++) {
      bytes[i] = (byte) ('a' + random.nextInt(4));
    }
    return bytes;
  }

  private static byte[] gzip(byte[] plain) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (GZIPOutputStream gzip = new GZIPOutputStream(out)) {
      gzip.write(plain);
    }
    return out.toByteArray();
  }

  private static byte[] join(byte[]... parts) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    Stream.of(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }

  private byte[] gunzip(byte[] gzip, int largestPiece) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (Gunzip gunzip = new Gunzip()) {
      int at = 0;
      while (at < gzip.length) {
        int end = Math.min(gzip.length, at + random.nextInt(largestPiece + 1));
        gunzip.feed(Arrays.copyOfRange(gzip, at, end), end == gzip.length);
        do {
          out.writeBytes(gunzip.read(1 + random.nextInt(50_000)));
        } while (gunzip.hasMore());
        at = end;
      }
    }
    return out.toByteArray();
  }

  private void send(byte[] body, int largestPiece, Sink sink) {
    sink.head(new Response(200, Headers.EMPTY, body.length));
    boolean wanted = true;
    int at = 0;
    while (wanted && at < body.length) {
      int count = Math.min(body.length - at, random.nextInt(largestPiece));
      CompletableFuture<Boolean> done = new CompletableFuture<>();
      sink.write(ByteBuffer.wrap(body, at, count), at + count == body.length, done::complete);
      wanted = done.orTimeout(1, TimeUnit.MINUTES).join();
      at += count;
    }
  }

  @Test
  void gzipInflatesHoweverItIsCutIntoPieces() throws IOException {
    // An extra field, a name, a comment and a check of the header.
    byte[] header = {0x1f, (byte) 0x8b, 8, 30, 0, 0, 0, 0, 0, 3, 2, 0, 0, 7, 'n', 0, 'c', 0, 1, 2};
    for (int round = 0; round < 200; round++) {
      byte[] first =
          round % 2 == 0 ? text(random.nextInt(40_000)) : new byte[random.nextInt(99_000)];
      byte[] second = text(random.nextInt(20));
      byte[] member = gzip(second);
      byte[] both = join(gzip(first), header, Arrays.copyOfRange(member, 10, member.length));
      assertThat(gunzip(both, 1 << random.nextInt(15))).isEqualTo(join(first, second));
    }
  }

  @Test
  void noCutOrChangedGzipPassesForWhole() throws IOException {
    byte[] plain = text(1000);
    byte[] gzip = gzip(plain);
    for (int at = 1; at < gzip.length; at++) {
      byte[] cut = Arrays.copyOf(gzip, at);
      assertThatThrownBy(() -> gunzip(cut, 100)).hasMessageContaining("cut short");
      assertThatThrownBy(() -> gunzip(join(gzip, cut), 100)).hasMessageContaining("cut short");
      byte[] changed = gzip.clone();
      changed[at] ^= (byte) 0xff;
      // The header's time and system mean nothing.
      if (at < 4 || at >= 10) {
        assertThatThrownBy(() -> gunzip(changed, 100)).isInstanceOf(ZipException.class);
      }
    }
  }

  @Test
  void aBombIsCutOff() throws IOException {
    byte[] bomb = join(Collections.nCopies(1024, gzip(new byte[1 << 20])).toArray(byte[][]::new));
    AtomicLong inflated = new AtomicLong();
    Reader reader = new Reader();
    Sink counting =
        new ForwardingSink(reader) {
          @Override
          public void write(ByteBuffer bytes, boolean last, Done done) {
            inflated.addAndGet(bytes.remaining());
            super.write(bytes.limit(0), last, done);
          }
        };

    send(bomb, 100_000, transcoders.inflating(counting));

    assertThatThrownBy(reader.body::get)
        .isInstanceOf(ExecutionException.class)
        .hasMessageContaining("100-fold");
    assertThat(inflated.get()).isLessThan(80 << 20);
    assertThat(buffers.used()).isZero();
  }

  @Test
  void aBodyComesThroughAChainOfTranscodersUnchanged() throws Exception {
    for (int round = 0; round < 20; round++) {
      byte[] plain = text(1 + random.nextInt(round % 5 == 0 ? 3_000_000 : 100_000));
      Reader reader = new Reader();
      Sink chain =
          transcoders.compressing(
              List.of(Coding.GZIP), Compressor.Effort.QUICK, transcoders.inflating(reader));

      send(plain, 64 << random.nextInt(14), chain);

      assertThat(Arrays.mismatch(reader.body.get(), plain)).isEqualTo(-1);
    }
    await().until(() -> buffers.used() == 0);
  }

  @Test
  void trailersFollowTheBodyWithoutItsDigest() throws Exception {
    Reader reader = new Reader();
    Sink sink = transcoders.compressing(List.of(Coding.GZIP), Compressor.Effort.QUICK, reader);
    sink.head(new Response(200, Headers.EMPTY, Response.UNKNOWN_LENGTH));

    sink.trailers(Headers.of("Content-Digest", "sha-256=:AA==:", "Server-Timing", "db"));
    sink.write(ByteBuffer.wrap(text(1000)), true, Sink.Done.IGNORED);

    assertThat(gunzip(reader.body.get(), 100)).hasSize(1000);
    assertThat(reader.trailers).isEqualTo(Headers.of("Server-Timing", "db"));
    assertThat(reader.head.get().length()).isEqualTo(Response.UNKNOWN_LENGTH);
  }

  @Test
  void stalledClientsGetCheaperCodingsAndLeaveNothingBehind() throws Exception {
    List<Reader> readers = new ArrayList<>();
    List<String> codings = new ArrayList<>();
    for (int i = 0; i < 60; i++) {
      Reader reader = new Reader();
      reader.stalls = true;
      Sink sink =
          transcoders.compressing(
              List.of(Coding.BR, Coding.GZIP, Coding.IDENTITY), Compressor.Effort.QUICK, reader);
      sink.head(new Response(200, Headers.EMPTY, Response.UNKNOWN_LENGTH));
      sink.write(ByteBuffer.wrap(text(70_000)), false, Sink.Done.IGNORED);
      codings.add(String.valueOf(reader.head.get().headers().first("Content-Encoding")));
      readers.add(reader);
    }

    assertThat(codings.stream().distinct()).containsExactly("br", "gzip", "null");
    assertThat(buffers.used()).isBetween(buffers.capacity() / 4, buffers.capacity() / 2);
    for (Reader reader : readers) {
      reader.stalled.get().done(false);
    }
    await().until(() -> buffers.used() == 0);
  }
}
