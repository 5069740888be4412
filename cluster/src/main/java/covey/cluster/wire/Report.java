package covey.cluster.wire;

import covey.cache.binary.Decoder;
import covey.cache.binary.Encoder;
import java.util.List;

/**
 * What a node tells a home of the keys that belong there. Keys travel as digests.
 *
 * @param epoch rises each time that the sender starts to register everything afresh
 * @param synced if that is now complete, the fingerprint of the members it was done for; else 0
 */
public record Report(long epoch, List<Holding> holdings, List<Lease> leases, long synced)
    implements Message {

  /** How much of an object a node holds. */
  public enum Share {
    NONE,
    PART,
    WHOLE
  }

  /** A copy, which is fresh for so many more milliseconds. */
  public record Holding(long digest, Share share, long freshMillis) {}

  /** A fetch from the origin that is still running, or has ended. */
  public record Lease(long digest, long id, boolean running) {}

  @Override
  public void write(Encoder out) {
    out.number(epoch)
        .list(holdings, (o, h) -> o.number(h.digest).constant(h.share).number(h.freshMillis))
        .list(leases, (o, l) -> o.number(l.digest).number(l.id).flag(l.running))
        .number(synced);
  }

  static Report read(Decoder in) {
    return new Report(
        in.number(),
        in.list(h -> new Holding(h.number(), h.constant(Share.class), h.number())),
        in.list(l -> new Lease(l.number(), l.number(), l.flag())),
        in.number());
  }
}
