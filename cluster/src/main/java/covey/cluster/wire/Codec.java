package covey.cluster.wire;

import covey.cache.binary.Decoder;
import covey.cache.binary.Encoder;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Function;

/**
 * A message is the format's version, the number of its kind, and its fields. A reader ignores bytes
 * after the fields that it knows, so a later release can add fields at the end, and kinds.
 */
public final class Codec {
  /** Nodes whose versions differ refuse each other. */
  public static final int VERSION = 1;

  private record Kind(Class<? extends Message> type, Function<Decoder, Message> reader) {}

  /** A kind's number is its place here, so new ones go last. */
  private static final List<Kind> KINDS =
      List.of(
          new Kind(Hello.class, Hello::read),
          new Kind(Asking.Query.class, Asking.Query::read),
          new Kind(Asking.Have.class, Asking.Have::read),
          new Kind(Asking.Lack.class, Asking.Lack::read),
          new Kind(Asking.Refer.class, Asking.Refer::read),
          new Kind(Asking.Grant.class, Asking.Grant::read),
          new Kind(Report.class, Report::read),
          new Kind(Streaming.Pull.class, Streaming.Pull::read),
          new Kind(Streaming.Begin.class, Streaming.Begin::read),
          new Kind(Streaming.Data.class, Streaming.Data::read),
          new Kind(Streaming.Credit.class, Streaming.Credit::read),
          new Kind(Streaming.End.class, Streaming.End::read),
          new Kind(Streaming.Cancel.class, Streaming.Cancel::read),
          new Kind(Purging.Purge.class, Purging.Purge::read),
          new Kind(Purging.Sync.class, Purging.Sync::read),
          new Kind(Purging.Ack.class, Purging.Ack::read),
          new Kind(Keeping.Counts.class, Keeping.Counts::read),
          new Kind(Keeping.Roles.class, Keeping.Roles::read),
          new Kind(Keeping.Move.class, Keeping.Move::read),
          new Kind(Keeping.Moved.class, Keeping.Moved::read),
          new Kind(Keeping.Warm.class, Keeping.Warm::read),
          new Kind(Surveying.Poll.class, Surveying.Poll::read),
          new Kind(Surveying.Vote.class, Surveying.Vote::read),
          new Kind(Keeping.Ride.class, Keeping.Ride::read),
          new Kind(Keeping.Confirm.class, Keeping.Confirm::read));

  private Codec() {}

  public static byte[] encode(Message message) {
    Encoder out = new Encoder(256).number(VERSION);
    write(out, message);
    return out.toArray();
  }

  /**
   * Reads a message, which may keep views of the array.
   *
   * @throws IllegalArgumentException if it is malformed, or of an unknown version or kind
   */
  public static Message decode(byte[] bytes) {
    Decoder in = new Decoder(ByteBuffer.wrap(bytes));
    long version = in.number();
    if (version != VERSION) {
      throw new IllegalArgumentException("message format " + version + " is not " + VERSION);
    }
    return kind(in).reader.apply(in);
  }

  static void write(Encoder out, Message message) {
    int kind = 0;
    while (KINDS.get(kind).type != message.getClass()) {
      kind++;
    }
    message.write(out.number(kind));
  }

  /** Reads the message on which counts ride. Rides within rides could exhaust the stack. */
  static Message readCarrier(Decoder in) {
    Kind kind = kind(in);
    if (kind.type == Keeping.Ride.class) {
      throw new IllegalArgumentException("a ride within a ride");
    }
    return kind.reader.apply(in);
  }

  private static Kind kind(Decoder in) {
    return KINDS.get(in.upTo(KINDS.size() - 1));
  }
}
