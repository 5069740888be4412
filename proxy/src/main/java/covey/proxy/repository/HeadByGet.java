package covey.proxy.repository;

import covey.cache.http.ContentRange;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.nio.ByteBuffer;

/** Makes the answer to a HEAD out of the head of a GET for one byte. */
final class HeadByGet {
  private HeadByGet() {}

  static Request request(Request head) {
    return new Request(
        "GET",
        head.key(),
        head.headers().without("If-Range").with("Range", "bytes=0-0"),
        head.rules());
  }

  static Sink answering(Sink sink) {
    return DiscardingSink.ofHead(
        response -> {
          ContentRange part = response.status() == 206 ? ContentRange.of(response) : null;
          sink.head(
              part == null
                  ? response
                  : new Response(
                      200, response.headers().without("Content-Range"), part.wholeLength()));
          sink.write(ByteBuffer.allocate(0), true, Sink.Done.IGNORED);
        },
        sink::fail);
  }
}
