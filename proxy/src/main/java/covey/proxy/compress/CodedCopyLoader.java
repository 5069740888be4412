package covey.proxy.compress;

import static java.util.Objects.requireNonNull;

import covey.cache.BufferBudget;
import covey.cache.message.Cancellable;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cache.message.StoredCopy;
import covey.proxy.pipeline.ForwardingSink;
import covey.proxy.pipeline.OriginChain;
import covey.proxy.pipeline.OriginFilter;
import covey.proxy.pipeline.UpstreamRequest;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Consumer;

/**
 * Stands in for the origin when the cache lacks a {@link CodedCopy}, and makes it from its source.
 */
final class CodedCopyLoader implements OriginFilter {
  private final Transcoders transcoders;
  private final Response response;
  private final StoredCopy source;
  private final Coding coding;
  private final PausedBody body;
  private final Consumer<Sink> readAgain;

  /**
   * Makes a loader.
   *
   * @param response the cache's answer from the source
   * @param body that answer's, for the first load
   * @param readAgain asks the cache for the source, for any later one
   */
  CodedCopyLoader(
      Transcoders transcoders,
      Response response,
      Coding coding,
      PausedBody body,
      Consumer<Sink> readAgain) {
    this.transcoders = transcoders;
    this.response = response;
    this.source = requireNonNull(response.copy());
    this.coding = coding;
    this.body = body;
    this.readAgain = readAgain;
  }

  /** A load that is no longer wanted learns so from its next write. */
  @Override
  public Cancellable filter(UpstreamRequest fetch, Sink cache, OriginChain unused) {
    Request asked = fetch.request();
    Headers fields = CodedCopy.storedFields(source);
    if (CodedCopy.tag(source).equals(asked.headers().first("If-None-Match"))) {
      answerWithoutBody(304, fields, cache);
    } else if (asked.isHead()) {
      answerWithoutBody(200, fields, cache);
    } else if (coding != Coding.IDENTITY && !transcoders.hasRoom()) {
      cache.fail(BufferBudget.SPENT);
    } else {
      transcode(
          new ForwardingSink(cache) {
            @Override
            public void head(Response coded) {
              super.head(new Response(200, fields, coded.length()));
            }
          });
    }
    return Cancellable.NOTHING;
  }

  private static void answerWithoutBody(int status, Headers fields, Sink cache) {
    cache.head(new Response(status, fields, Response.UNKNOWN_LENGTH));
    cache.write(ByteBuffer.allocate(0), true, Sink.Done.IGNORED);
  }

  private void transcode(Sink cache) {
    Sink plain =
        coding == Coding.IDENTITY
            ? cache
            : transcoders.compressing(List.of(coding), Compressor.Effort.THOROUGH, cache);
    Sink input =
        Coding.of(response.headers()) == Coding.GZIP ? transcoders.inflating(plain) : plain;
    input.head(new Response(200, Headers.EMPTY, source.length()));
    if (body.resume(input)) {
      return;
    }
    PausedBody again = new PausedBody();
    again.resume(input);
    readAgain.accept(
        new SwitchingSink(again) {
          @Override
          Sink begin(Response second) {
            StoredCopy found = second.copy();
            if (found == null || found.version() != source.version()) {
              again.leftCopy();
            }
            return again;
          }
        });
  }
}
