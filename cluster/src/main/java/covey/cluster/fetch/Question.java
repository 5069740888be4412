package covey.cluster.fetch;

import static java.util.Objects.requireNonNull;

import covey.cache.http.ByteRange;
import covey.cache.http.Head;
import covey.cache.http.Span;
import covey.cache.http.Validators;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.store.Blocks;
import org.jspecify.annotations.Nullable;

/**
 * What the origin is asked for an order. The cache wants an answer that it can keep, so it drops
 * the client's conditions for its own, and widens the client's range to whole blocks.
 *
 * @param known the copy to revalidate or to continue
 * @param until where a continuation stops
 */
record Question(Order order, @Nullable Head known, long until) {
  /** Whether the client's request goes out as it came. */
  boolean isVerbatim() {
    return order.mode() == Order.Mode.ALONE && (known == null || order.request().isHead());
  }

  /** The body that the answer is to continue, if it is to. */
  @Nullable Head continued() {
    return order.want().pinned() == null ? null : known;
  }

  /** The copy that the answer is to confirm or replace, if there is one. */
  @Nullable Head revalidated() {
    return order.want().pinned() == null ? known : null;
  }

  Question unconditional() {
    return new Question(order, null, until);
  }

  Request request() {
    Request client = order.request();
    if (isVerbatim()) {
      return client;
    }
    Headers headers = Validators.unconditional(client.headers());
    ByteRange range = range();
    Head continued = continued();
    if (!range.equals(ByteRange.ALL)) {
      headers = headers.with("Range", range.field());
      if (continued != null) {
        headers = headers.with("If-Range", requireNonNull(Validators.strong(continued.headers())));
      }
    }
    if (known != null && continued == null) {
      headers = headers.plus(Validators.conditions(known.headers()));
    }
    return new Request("GET", client.key(), headers, client.rules());
  }

  private ByteRange range() {
    ByteRange wanted = order.want().range();
    if (wanted == null) {
      return ByteRange.ALL;
    }
    ByteRange blocks = wanted.widened(Blocks.SIZE);
    boolean stopsEarly = until > blocks.first() && until != Span.OPEN && until <= blocks.last();
    return stopsEarly && continued() != null ? new ByteRange(blocks.first(), until - 1) : blocks;
  }
}
