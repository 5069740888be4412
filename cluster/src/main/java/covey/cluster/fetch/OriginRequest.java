package covey.cluster.fetch;

import static java.util.Objects.requireNonNull;

import covey.cache.http.ByteRange;
import covey.cache.http.Span;
import covey.cache.http.StoredResponse;
import covey.cache.http.Validators;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.store.Blocks;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What the origin is asked for an order. The cache wants an answer that it can keep, so it drops
 * the client's conditions for its own, and widens the client's range to whole blocks.
 *
 * @param known the copy to revalidate or to continue
 * @param until where a continuation stops
 * @param refused whether the origin has refused the cache's version of the request
 */
record OriginRequest(FetchPlan plan, @Nullable StoredResponse known, long until, boolean refused) {
  private static final List<String> ALTERED =
      List.of("Range", "If-Range", "If-None-Match", "If-Modified-Since");

  /** Whether the client's request goes out as it came. */
  boolean isVerbatim() {
    return refused
        || (plan.mode() == FetchPlan.Mode.UNCOLLAPSED
            && (known == null || plan.request().isHead()));
  }

  /** Whether the origin sees any difference from the client's request. */
  boolean isAltered() {
    Request client = plan.request();
    Request sent = request();
    return !sent.method().equals(client.method())
        || ALTERED.stream()
            .anyMatch(
                name ->
                    !Objects.equals(sent.headers().joined(name), client.headers().joined(name)));
  }

  /** Whether the request is a GET with no range and no condition. */
  boolean isPlain() {
    Request sent = request();
    return sent.isGet() && ALTERED.stream().noneMatch(sent.headers()::has);
  }

  /** The body that the answer is to continue, if it is to. */
  @Nullable StoredResponse continued() {
    return plan.spec().pinned() == null ? null : known;
  }

  /** The copy that the answer is to confirm or replace, if there is one. */
  @Nullable StoredResponse revalidated() {
    return plan.spec().pinned() == null ? known : null;
  }

  OriginRequest unconditional() {
    return new OriginRequest(plan, null, until, false);
  }

  OriginRequest verbatim() {
    return new OriginRequest(plan, known, until, true);
  }

  Request request() {
    Request client = plan.request();
    if (isVerbatim()) {
      return client;
    }
    Headers headers = Validators.unconditional(client.headers());
    ByteRange range = range();
    StoredResponse continued = continued();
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
    ByteRange wanted = plan.spec().range();
    if (wanted == null) {
      return ByteRange.ALL;
    }
    ByteRange blocks = wanted.widened(Blocks.SIZE);
    boolean stopsEarly = until > blocks.first() && until != Span.OPEN && until <= blocks.last();
    return stopsEarly && continued() != null ? new ByteRange(blocks.first(), until - 1) : blocks;
  }
}
