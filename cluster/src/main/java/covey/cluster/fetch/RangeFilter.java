package covey.cluster.fetch;

import covey.cache.http.ResponsePlan;
import covey.cache.http.Span;
import covey.cache.http.StoredResponse;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Answers a client's own conditions and range from a private response to the cache's wider request,
 * holding nothing back.
 */
final class RangeFilter implements Sink {
  private final Sink client;
  private final ResponsePlan reply;
  private final Span wanted;
  private long position;
  private boolean over;

  private RangeFilter(Sink client, ResponsePlan reply, long position) {
    this.client = client;
    this.reply = reply;
    this.wanted = reply.reach();
    this.position = position;
  }

  /** What the client is to get, or null if that cannot be cut from the bytes that are sent. */
  static @Nullable ResponsePlan reply(
      Request request, StoredResponse head, Headers allFields, Span sent) {
    Headers headers = head.status() == 200 ? allFields.without("Content-Range") : allFields;
    StoredResponse whole =
        new StoredResponse(
            head.status(),
            headers,
            head.length(),
            head.version(),
            head.variant(),
            head.freshness(),
            0,
            0);
    ResponsePlan reply = ResponsePlan.to(request, whole);
    return reply.parts().size() <= 1 && sent.contains(reply.reach()) ? reply : null;
  }

  static Sink of(Sink client, ResponsePlan reply, Span sent) {
    return new RangeFilter(client, reply, sent.start());
  }

  @Override
  public void head(Response response) {
    client.head(new Response(reply.status(), reply.headers(), reply.length()));
  }

  @Override
  public void trailers(Headers trailers) {
    if (!over && reply.status() != 206) {
      client.trailers(trailers);
    }
  }

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    if (over) {
      done.done(last);
      return;
    }
    long start = position;
    position += bytes.remaining();
    if (last && position < wanted.end() && wanted.end() != Span.OPEN) {
      fail(Failure.badGateway("the origin sent less than it declared"));
      done.done(false);
      return;
    }
    over = last || position >= wanted.end();
    long from = Math.min(position, Math.max(start, wanted.start()));
    long to = Math.max(from, Math.min(position, wanted.end()));
    client.write(
        bytes.slice(bytes.position() + (int) (from - start), (int) (to - from)), over, done);
  }

  @Override
  public void fail(Failure failure) {
    if (!over) {
      over = true;
      client.fail(failure);
    }
  }
}
