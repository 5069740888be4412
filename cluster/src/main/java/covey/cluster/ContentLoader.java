package covey.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import covey.cache.http.ByteRange;
import covey.cache.http.Span;
import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cache.store.Blocks;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;

/** Makes a program's {@link Contents} answer like an origin, for one key. */
final class ContentLoader implements Loader {
  private final String key;
  private final Contents contents;
  private final Executor threads;

  ContentLoader(String key, Contents contents, Executor threads) {
    this.key = key;
    this.contents = contents;
    this.threads = threads;
  }

  @FunctionalInterface
  private interface Step {
    void run() throws IOException;
  }

  @Override
  public Cancellable load(Request request, Sink sink) {
    next(sink, () -> answer(request.headers(), contents.open(key), sink));
    return Cancellable.NOTHING; // The next write is refused, and that ends it.
  }

  private void answer(Headers asked, Content content, Sink sink) throws IOException {
    Headers headers =
        Headers.of("Cache-Control", "must-revalidate, max-age=" + content.lifetime().toSeconds());
    String tag =
        content.version() == null
            ? null
            : '"' + HexFormat.of().formatHex(content.version().getBytes(UTF_8)) + '"';
    headers = tag == null ? headers : headers.with("ETag", tag);
    List<ByteRange> ranges = ByteRange.of(asked);
    Span span = ranges.isEmpty() ? Span.NOTHING : ranges.get(0).within(content.length());
    if (tag != null && tag.equals(asked.first("If-None-Match"))) {
      sink.head(new Response(304, headers, Response.UNKNOWN_LENGTH));
      span = Span.NOTHING;
    } else if (tag != null
        && !span.isEmpty()
        && (!asked.has("If-Range") || tag.equals(asked.first("If-Range")))) {
      String range = "bytes " + span.start() + "-" + (span.end() - 1) + "/" + content.length();
      sink.head(new Response(206, headers.with("Content-Range", range), span.length()));
    } else {
      sink.head(new Response(200, headers, content.length()));
      span = new Span(0, content.length());
    }
    send(content, span, sink);
  }

  private void send(Content content, Span rest, Sink sink) throws IOException {
    ByteBuffer block = ByteBuffer.allocate((int) Math.min(Blocks.SIZE, rest.length()));
    if (block.hasRemaining()) {
      content.bytes().read(rest.start(), block);
    }
    if (block.hasRemaining()) {
      throw new IOException("it is shorter than its stated length");
    }
    Span after = new Span(rest.start() + block.capacity(), rest.end());
    sink.write(
        block.flip(),
        after.isEmpty(),
        wanted -> {
          if (wanted && !after.isEmpty()) {
            next(sink, () -> send(content, after, sink));
          }
        });
  }

  private void next(Sink sink, Step step) {
    try {
      threads.execute(
          () -> {
            try {
              step.run();
            } catch (IOException | RuntimeException e) {
              sink.fail(Failure.badGateway("cannot load " + key + ": " + e));
            }
          });
    } catch (RejectedExecutionException e) {
      sink.fail(Failure.badGateway("cannot load " + key + ": too many loads are waiting"));
    }
  }
}
