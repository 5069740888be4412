package covey.cluster.wire;

import covey.cache.codec.Encoder;

/** Something that one node says to another. Each kind has its number in {@link Codec}. */
public interface Message {
  void write(Encoder out);
}
