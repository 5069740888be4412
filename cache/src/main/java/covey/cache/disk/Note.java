package covey.cache.disk;

import covey.cache.binary.Decoder;
import covey.cache.binary.Encoder;
import covey.cache.store.Ban;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * Bans on everything that lies before this in the log, and the owner's state as of then.
 *
 * @param at nanoseconds since 1970
 */
record Note(List<Ban> bans, long at, ByteBuffer state) {
  byte[] encode() {
    return new Encoder(128)
        .list(bans, (out, ban) -> ban.write(out))
        .number(at)
        .bytes(state)
        .toArray();
  }

  static Note decode(ByteBuffer record) {
    Decoder in = new Decoder(record);
    return new Note(in.list(Ban::read), in.number(), in.bytes());
  }
}
