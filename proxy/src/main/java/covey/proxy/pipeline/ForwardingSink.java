package covey.proxy.pipeline;

import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;

/**
 * Passes a response on unchanged. A filter overrides the calls that it changes. One that changes
 * the body must also override {@link #alsoIn}, or the client may be sent the stored bytes.
 */
public abstract class ForwardingSink implements Sink {
  private final Sink next;

  protected ForwardingSink(Sink next) {
    this.next = next;
  }

  @Override
  public void interim(int status, Headers headers) {
    next.interim(status, headers);
  }

  @Override
  public void head(Response response) {
    next.head(response);
  }

  @Override
  public void alsoIn(FileChannel file, ByteBuffer bytes) {
    next.alsoIn(file, bytes);
  }

  @Override
  public void trailers(Headers trailers) {
    next.trailers(trailers);
  }

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    next.write(bytes, last, done);
  }

  @Override
  public void fail(Failure failure) {
    next.fail(failure);
  }
}
