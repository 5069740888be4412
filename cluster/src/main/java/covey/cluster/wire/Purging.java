package covey.cluster.wire;

import covey.cache.binary.Decoder;
import covey.cache.binary.Encoder;
import java.util.List;

/** Telling every member that copies are out of date. */
public final class Purging {
  private Purging() {}

  /** Drop these keys. The id is random. */
  public record Invalidate(long id, List<String> keys) implements Message {
    @Override
    public void write(Encoder out) {
      out.number(id).list(keys, Encoder::text);
    }

    static Invalidate read(Decoder in) {
      return new Invalidate(in.number(), in.list(Decoder::text));
    }
  }

  /** They are gone. */
  public record Ack(long id) implements Message {
    @Override
    public void write(Encoder out) {
      out.number(id);
    }

    static Ack read(Decoder in) {
      return new Ack(in.number());
    }
  }
}
