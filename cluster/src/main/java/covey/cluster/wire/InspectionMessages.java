package covey.cluster.wire;

import covey.cache.codec.Decoder;
import covey.cache.codec.Encoder;

/** An operator's question to every member. What the texts mean is up to the topic. */
public final class InspectionMessages {
  private InspectionMessages() {}

  /** A question. */
  public record Poll(long id, String topic, String question) implements Message {
    @Override
    public void write(Encoder out) {
      out.number(id).text(topic).text(question);
    }

    static Poll read(Decoder in) {
      return new Poll(in.number(), in.text(), in.text());
    }
  }

  /** One member's answer. */
  public record Vote(long id, String answer) implements Message {
    @Override
    public void write(Encoder out) {
      out.number(id).text(answer);
    }

    static Vote read(Decoder in) {
      return new Vote(in.number(), in.text());
    }
  }
}
