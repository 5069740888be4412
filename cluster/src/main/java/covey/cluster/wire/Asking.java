package covey.cluster.wire;

import covey.cache.binary.Decoder;
import covey.cache.binary.Encoder;
import covey.cache.binary.HeadFormat;
import covey.cache.http.Head;
import covey.cache.http.Span;
import covey.cluster.transport.NodeId;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The query and its answers, which share the asker's id. The times in a {@link Head} count from
 * when the query arrived, and the asker adds when it left: a copy can seem older than it is by the
 * latency, and never younger. An answer's {@code purges} is the digest of those that its sender has
 * applied.
 */
public final class Asking {
  private Asking() {}

  /** To whom a query is put. */
  public enum Audience {
    /** Every member; those without a whole copy or a running fetch keep silent. */
    ALL,
    /** One member, which answers yes or no. */
    HOLDER,
    /** One member that was granted the fetch, and may not have heard so yet. */
    LESSEE
  }

  /**
   * "Who has it?"
   *
   * @param home the member that is to answer as the key's home, if any is
   * @param seen the serial number of the home's last {@link Refer}, or 0
   */
  public record Query(long id, Want want, Audience audience, @Nullable NodeId home, long seen)
      implements Message {
    @Override
    public void write(Encoder out) {
      want.write(out.number(id));
      out.constant(audience).optional(home, Asking::writeNode).number(seen);
    }

    static Query read(Decoder in) {
      return new Query(
          in.number(),
          Want.read(in),
          in.constant(Audience.class),
          in.optional(Asking::readNode),
          in.number());
    }
  }

  /** A head, with the bytes of its body from {@code start} on; perhaps none. */
  public record Parcel(Head head, long start, ByteBuffer bytes) {
    public Span extent() {
      return new Span(start, start + bytes.remaining());
    }

    void write(Encoder out) {
      HeadFormat.write(out, head);
      out.number(start).bytes(bytes);
    }

    static Parcel read(Decoder in) {
      return new Parcel(HeadFormat.read(in), in.number(), in.bytes());
    }
  }

  /** "I have it, or am fetching it." A small answer comes along; any other must be pulled. */
  public record Have(
      long id, long purges, long length, Keeping.Standing standing, @Nullable Parcel parcel)
      implements Message {
    @Override
    public void write(Encoder out) {
      standing.write(out.number(id).number(purges).number(length));
      out.optional(parcel, (o, p) -> p.write(o));
    }

    static Have read(Decoder in) {
      return new Have(
          in.number(),
          in.number(),
          in.number(),
          Keeping.Standing.read(in),
          in.optional(Parcel::read));
    }
  }

  /**
   * "I have not."
   *
   * @param stale a copy that would do if the origin confirmed it
   * @param resumesAt where this member's later blocks of the wanted bytes begin, or {@link
   *     Span#OPEN}
   * @param busy it has a copy after all, but would rather that another holder sent one
   */
  public record Lack(long id, long purges, @Nullable Head stale, long resumesAt, boolean busy)
      implements Message {
    @Override
    public void write(Encoder out) {
      out.number(id).number(purges).optional(stale, HeadFormat::write).number(resumesAt).flag(busy);
    }

    static Lack read(Decoder in) {
      return new Lack(
          in.number(), in.number(), in.optional(HeadFormat::read), in.number(), in.flag());
    }
  }

  /** The home says "ask these, in this order". Some of them hold a lease. */
  public record Refer(long id, List<NodeId> nodes, List<NodeId> lessees, long serial)
      implements Message {
    @Override
    public void write(Encoder out) {
      out.number(id).list(nodes, Asking::writeNode).list(lessees, Asking::writeNode).number(serial);
    }

    static Refer read(Decoder in) {
      return new Refer(
          in.number(), in.list(Asking::readNode), in.list(Asking::readNode), in.number());
    }
  }

  /** The home says "nobody has it: you fetch". The query's id now names a lease. */
  public record Grant(long id, long digest, Keeping.Standing standing) implements Message {
    @Override
    public void write(Encoder out) {
      standing.write(out.number(id).number(digest));
    }

    static Grant read(Decoder in) {
      return new Grant(in.number(), in.number(), Keeping.Standing.read(in));
    }
  }

  static void writeNode(Encoder out, NodeId node) {
    out.number(node.value());
  }

  static NodeId readNode(Decoder in) {
    return new NodeId(in.number());
  }
}
