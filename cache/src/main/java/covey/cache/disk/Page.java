package covey.cache.disk;

import covey.cache.binary.Decoder;
import covey.cache.binary.Encoder;
import covey.cache.binary.HeadFormat;
import covey.cache.http.Head;
import java.nio.ByteBuffer;

/** One block of a response with its key and head, or the head alone. Times count from 1970. */
public record Page(String key, Head head, int index, ByteBuffer bytes) {
  public static final int HEAD_ONLY = -1;

  public static Page ofHead(String key, Head head) {
    return new Page(key, head, HEAD_ONLY, ByteBuffer.allocate(0));
  }

  byte[] encode() {
    Encoder out = new Encoder(512).text(key);
    HeadFormat.write(out, head);
    return out.number(index).bytes(bytes).toArray();
  }

  /** Reads no further than the head. */
  static Page decodeHead(ByteBuffer start) {
    Decoder in = new Decoder(start);
    return ofHead(in.text(), HeadFormat.read(in));
  }

  static Page decode(ByteBuffer record) {
    Decoder in = new Decoder(record);
    return new Page(in.text(), HeadFormat.read(in), (int) in.number(), in.bytes());
  }
}
