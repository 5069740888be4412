package covey.cluster.wire;

import covey.cache.codec.Decoder;
import covey.cache.codec.Encoder;

/** A node introduces itself, and may ask the same in return. */
public record Hello(
    String name, String role, long capacity, String url, String adminUrl, boolean wantsReply)
    implements Message {
  @Override
  public void write(Encoder out) {
    out.text(name).text(role).number(capacity).text(url).text(adminUrl).flag(wantsReply);
  }

  static Hello read(Decoder in) {
    return new Hello(in.text(), in.text(), in.number(), in.text(), in.text(), in.flag());
  }
}
