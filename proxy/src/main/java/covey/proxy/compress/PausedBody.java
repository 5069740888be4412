package covey.proxy.compress;

import covey.cache.message.Failure;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The body of a stored copy, which waits at its first write until it is known who wants it. */
final class PausedBody implements Sink {
  private static final Failure CHANGED =
      Failure.badGateway("the object changed while it was being compressed");

  private @Nullable Sink reader;
  private @Nullable Consumer<Sink> firstWrite;
  private @Nullable Failure failure;
  private boolean failed;

  /** Gives the body to a reader, unless one has it already. That reader's calls may overlap. */
  boolean resume(Sink sink) {
    Consumer<Sink> write;
    Failure earlier;
    synchronized (this) {
      if (reader != null) {
        return false;
      }
      reader = sink;
      write = firstWrite;
      earlier = failure;
      firstWrite = null;
    }
    if (earlier != null) {
      sink.fail(earlier);
    }
    if (write != null) {
      write.accept(earlier == null ? sink : SwitchingSink.UNWANTED);
    }
    return true;
  }

  @Override
  public void head(Response response) {}

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    Sink sink;
    synchronized (this) {
      sink = failed ? SwitchingSink.UNWANTED : reader;
      if (sink == null) {
        firstWrite = later -> later.write(bytes, last, done);
        return;
      }
    }
    sink.write(bytes, last, done);
  }

  /** What is made of this body is kept under the copy's version, so no other bytes will do. */
  @Override
  public void leftCopy() {
    fail(CHANGED);
  }

  @Override
  public void fail(Failure why) {
    Sink sink;
    synchronized (this) {
      sink = failed ? null : reader;
      failed = true;
      failure = why;
    }
    if (sink != null) {
      sink.fail(why);
    }
  }
}
