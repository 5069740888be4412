package covey.proxy.upstream;

import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a sink's rules for a connection that cannot wait: one call at a time, and none until the
 * last write is done. The connection's window bounds what is queued. No lock is held in a call.
 */
final class SerializingSink implements Sink.Done {
  private static final Logger LOG = LoggerFactory.getLogger(SerializingSink.class);

  private static final int GATHERED_BYTES = 4 * 1024;

  private final Sink sink;
  private final Cancellable source;
  private final Runnable onEnd;
  private final Queue<Runnable> steps = new ArrayDeque<>(4);
  private boolean draining;
  private boolean writing;
  private boolean ended;
  private int backlog;

  /** The buffer of the last step, if that is a write that has not begun. */
  private @Nullable ByteBuffer tail;

  /**
   * The source is cancelled if the reader leaves.
   *
   * @param onEnd runs at least once, when nothing is queued and nothing more will be
   */
  SerializingSink(Sink sink, Cancellable source, Runnable onEnd) {
    this.onEnd = onEnd;
    this.sink = sink;
    this.source = source;
  }

  void interim(int status, Headers headers) {
    add(() -> sink.interim(status, headers), false);
  }

  void head(Response response) {
    add(() -> sink.head(response), false);
  }

  /**
   * Passes a copy on. Small pieces that have to wait are gathered, or an origin that sent one byte
   * at a time would fill a hundred times its window.
   */
  void copy(ByteBuffer bytes) {
    synchronized (this) {
      int count = bytes.remaining();
      if (tail == null || tail.remaining() < count) {
        boolean waits = writing || !steps.isEmpty();
        ByteBuffer copy = ByteBuffer.allocate(waits ? Math.max(count, GATHERED_BYTES) : count);
        if (!enqueue(() -> pass(take(copy), false), false)) {
          return;
        }
        backlog += copy.capacity();
        tail = copy;
      }
      tail.put(bytes);
    }
    drain();
  }

  @SuppressWarnings("ReferenceEquality")
  private synchronized ByteBuffer take(ByteBuffer copy) {
    tail = tail == copy ? null : tail;
    backlog -= copy.capacity();
    return copy.flip();
  }

  /** The bytes of copies that wait for the sink. */
  synchronized int backlog() {
    return backlog;
  }

  void write(ByteBuffer bytes, boolean last) {
    add(() -> pass(bytes, last), last);
  }

  private void pass(ByteBuffer bytes, boolean last) {
    synchronized (this) {
      writing = true;
    }
    sink.write(bytes, last, this);
  }

  void trailers(Headers trailers) {
    add(() -> sink.trailers(trailers), false);
  }

  void fail(Failure failure) {
    add(() -> sink.fail(failure), true);
  }

  /** Writes no bytes if the sink is idle, to learn whether it still reads. False at the end. */
  boolean nudge() {
    synchronized (this) {
      if (ended || writing || !steps.isEmpty()) {
        return !ended;
      }
    }
    write(ByteBuffer.allocate(0), false);
    return true;
  }

  /** Runs the action once the sink has taken all that is queued now. */
  void whenDrained(Runnable action) {
    add(action, false);
  }

  /** The sink gets no further call, beyond one that is under way. */
  void stop() {
    synchronized (this) {
      ended = true;
      tail = null;
      steps.clear();
    }
    onEnd.run();
  }

  @Override
  public void done(boolean wanted) {
    if (!wanted) {
      source.cancel();
      return;
    }
    synchronized (this) {
      writing = false;
    }
    drain();
  }

  private void add(Runnable step, boolean last) {
    Runnable ending =
        () -> {
          onEnd.run();
          step.run();
        };
    if (enqueue(last ? ending : step, last)) {
      drain();
    }
  }

  private synchronized boolean enqueue(Runnable step, boolean last) {
    if (ended) {
      return false;
    }
    ended = last;
    tail = null;
    return steps.add(step);
  }

  private void drain() {
    synchronized (this) {
      if (draining) {
        return;
      }
      draining = true;
    }
    try {
      for (Runnable step = next(); step != null; step = next()) {
        step.run();
      }
    } catch (RuntimeException e) {
      LOG.error("A response could not be passed on", e);
      source.cancel();
      sink.fail(new Failure(500, "The proxy could not pass the response on."));
    }
  }

  private synchronized @Nullable Runnable next() {
    Runnable step = writing ? null : steps.poll();
    draining = step != null;
    return step;
  }
}
