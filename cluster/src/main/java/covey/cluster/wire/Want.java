package covey.cluster.wire;

import covey.cache.binary.Decoder;
import covey.cache.binary.Encoder;
import covey.cache.binary.HeadFormat;
import covey.cache.http.ByteRange;
import covey.cache.http.Demand;
import covey.cache.http.Head;
import covey.cache.http.Identity;
import covey.cache.http.Reuse;
import covey.cache.http.Selectors;
import covey.cache.http.Span;
import covey.cache.http.Variant;
import covey.cache.store.Blocks;
import org.jspecify.annotations.Nullable;

/**
 * What a request needs of a copy, whether that lies here or with a peer.
 *
 * @param slot the variant that the answer is expected to be, if the key is known to vary
 * @param range null if the head alone will do
 * @param held the version of the asker's own stale copy, or 0
 * @param pinned set if only more of these very bytes will do, however stale
 * @param waits whether the asker would share a fetch that has no answer yet, or lead one
 */
public record Want(
    String key,
    Selectors selectors,
    Variant slot,
    Demand demand,
    @Nullable ByteRange range,
    long held,
    @Nullable Identity pinned,
    boolean waits) {

  /** Whether a response that was fetched for somebody else will do, at the given time. */
  public boolean accepts(Head head, long now) {
    if (!head.isShareable() || !head.variant().suits(selectors)) {
      return false;
    }
    if (pinned != null) {
      return pinned.isSameAs(head.identity());
    }
    Reuse reuse = Reuse.decide(demand, head, now);
    return reuse instanceof Reuse.Serve || (reuse instanceof Reuse.ServeAndRefresh && held == 0);
  }

  /** The whole blocks of a response that the asker needs. */
  public Span blocksOf(Head head) {
    if (range == null || held == head.version()) {
      return Span.NOTHING;
    }
    if (pinned == null && (head.status() != 200 || !head.hasLength())) {
      return head.body();
    }
    return Blocks.around(range.within(head.body().end()), head.body());
  }

  void write(Encoder out) {
    out.text(key);
    HeadFormat.writeHeaders(out, selectors.export());
    HeadFormat.writeVariant(out, slot);
    out.flag(demand.noCache())
        .flag(demand.noStore())
        .flag(demand.onlyIfCached())
        .flag(demand.authorized())
        .number(demand.maxAge())
        .number(demand.minFresh())
        .number(demand.maxStale())
        .number(demand.staleIfError())
        .optional(range, (o, r) -> o.number(r.first()).number(r.last()))
        .number(held)
        .optional(pinned, (o, p) -> o.number(p.version()).text(p.validator()).number(p.length()))
        .flag(waits);
  }

  static Want read(Decoder in) {
    return new Want(
        in.text(),
        Selectors.imported(HeadFormat.readHeaders(in)),
        HeadFormat.readVariant(in),
        new Demand(
            in.flag(),
            in.flag(),
            in.flag(),
            in.flag(),
            in.number(),
            in.number(),
            in.number(),
            in.number()),
        in.optional(r -> new ByteRange(r.number(), r.number())),
        in.number(),
        in.optional(p -> new Identity(p.number(), p.text(), p.number())),
        in.flag());
  }
}
