package covey.cluster.wire;

import covey.cache.codec.Decoder;
import covey.cache.codec.Encoder;
import covey.cache.replace.Role;
import java.util.List;

/**
 * What a node tells a home of the keys that belong there. Keys travel as digests.
 *
 * @param epoch rises each time that the sender starts to register everything afresh
 * @param synced if that is now complete, the fingerprint of the members it was done for; else 0
 */
public record DirectoryReport(long epoch, List<Holding> holdings, List<Lease> leases, long synced)
    implements Message {

  /** All or a part of one variant, which is fresh for so many more milliseconds. */
  public record Held(int variant, boolean whole, long freshMillis, Role role) {
    void write(Encoder out) {
      out.number(variant).flag(whole).number(freshMillis).constant(role);
    }

    static Held read(Decoder in) {
      return new Held((int) in.number(), in.flag(), in.number(), in.constant(Role.class));
    }
  }

  /** Everything that the sender now holds of a key; perhaps nothing. */
  public record Holding(long digest, List<Held> copies) {}

  /** A fetch from the origin that is still running, or has ended. */
  public record Lease(long digest, long id, boolean running) {}

  @Override
  public void write(Encoder out) {
    out.number(epoch)
        .list(holdings, (o, h) -> o.number(h.digest).list(h.copies, (c, held) -> held.write(c)))
        .list(leases, (o, l) -> o.number(l.digest).number(l.id).flag(l.running))
        .number(synced);
  }

  static DirectoryReport read(Decoder in) {
    return new DirectoryReport(
        in.number(),
        in.list(h -> new Holding(h.number(), h.list(Held::read))),
        in.list(l -> new Lease(l.number(), l.number(), l.flag())),
        in.number());
  }
}
