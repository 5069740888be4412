package covey.cluster.wire;

import covey.cache.codec.Decoder;
import covey.cache.codec.Encoder;
import covey.cache.store.Ban;
import java.util.List;

/** Telling every member that copies are out of date, and catching up those that did not hear. */
public final class PurgeMessages {
  private PurgeMessages() {}

  /** The {@code number}th purge, from 1, that one run of one node has issued. */
  public record Purge(long issuer, long number, List<Ban> bans) implements Message {
    @Override
    public void write(Encoder out) {
      out.number(issuer).number(number).list(bans, (o, ban) -> ban.write(o));
    }

    static Purge read(Decoder in) {
      return new Purge(in.number(), in.number(), in.list(Ban::read));
    }
  }

  /** The purge has been applied. The digest stands for all that the sender has applied. */
  public record Ack(long issuer, long number, long digest) implements Message {
    @Override
    public void write(Encoder out) {
      out.number(issuer).number(number).number(digest);
    }

    static Ack read(Decoder in) {
      return new Ack(in.number(), in.number(), in.number());
    }
  }

  /**
   * Of an issuer's purges, all up to {@code applied} have been, and up to {@code forgotten} are no
   * longer on record.
   */
  public record Line(long issuer, long applied, long forgotten) {}

  /**
   * Which purges a node has applied.
   *
   * @param lineage is the same on nodes whose memory of purges has an unbroken common history
   * @param horizon issuers up to this one are no longer listed
   */
  public record Position(long lineage, long horizon, List<Line> lines) {
    public void write(Encoder out) {
      out.number(lineage)
          .number(horizon)
          .list(lines, (o, l) -> o.number(l.issuer).number(l.applied).number(l.forgotten));
    }

    public static Position read(Decoder in) {
      return new Position(
          in.number(), in.number(), in.list(l -> new Line(l.number(), l.number(), l.number())));
    }
  }

  /**
   * The sender's position, with purges that the receiver lacks.
   *
   * @param stamp the sender's clock, to be quoted in the reply
   * @param quoted the stamp of the message that this answers, or -1
   */
  public record Sync(
      Position position,
      long digest,
      List<Purge> purges,
      boolean wantsReply,
      long stamp,
      long quoted)
      implements Message {
    public Sync {
      purges = List.copyOf(purges);
    }

    @Override
    public void write(Encoder out) {
      position.write(out);
      out.number(digest)
          .list(purges, (o, purge) -> purge.write(o))
          .flag(wantsReply)
          .number(stamp)
          .number(quoted);
    }

    static Sync read(Decoder in) {
      return new Sync(
          Position.read(in),
          in.number(),
          in.list(Purge::read),
          in.flag(),
          in.number(),
          in.number());
    }
  }
}
