package covey.cache.store;

import covey.cache.codec.Encoder;
import covey.cache.codec.StoredResponseFormat;
import covey.cache.http.StoredResponse;
import covey.cache.http.Tags;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A head, with what the store keeps of it. That is worked out when it is first needed, or by {@link
 * #prepare} on some other thread than the store's writer. One thread at a time may use it.
 */
public final class EncodedHead {
  private static final int USUAL_BYTES = 512;

  record Form(ByteBuffer bytes, boolean resumable, long tagBits) {}

  private final StoredResponse head;
  private @Nullable Form form;

  public EncodedHead(StoredResponse head) {
    this.head = head;
  }

  public StoredResponse head() {
    return head;
  }

  public void prepare() {
    form();
  }

  /** Itself, if it is of that very head. */
  @SuppressWarnings("ReferenceEquality")
  public EncodedHead orOf(StoredResponse other) {
    return other == head ? this : new EncodedHead(other);
  }

  Form form() {
    if (form == null) {
      Encoder out = new Encoder(USUAL_BYTES);
      StoredResponseFormat.write(out, head);
      form =
          new Form(
              ByteBuffer.wrap(out.toArray()),
              head.isResumable(),
              Tags.filter(Tags.of(head.headers())));
    }
    return form;
  }
}
