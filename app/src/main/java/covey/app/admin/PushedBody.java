package covey.app.admin;

import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.nio.ByteBuffer;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.eclipse.jetty.io.Content;

/** Stands in for the origin, once, with the body of a push as it arrives. */
final class PushedBody implements Loader {
  private final Response head;
  private final Content.Source source;
  private final Executor threads;
  private final AtomicBoolean taken = new AtomicBoolean();
  private volatile boolean cancelled;

  PushedBody(Response head, Content.Source source, Executor threads) {
    this.head = head;
    this.source = source;
    this.threads = threads;
  }

  boolean wasTaken() {
    return taken.get();
  }

  @Override
  public Cancellable load(Request request, Sink sink) {
    if (!taken.compareAndSet(false, true)) {
      threads.execute(() -> sink.fail(new Failure(409, "the push was interrupted; send it again")));
      return Cancellable.NOTHING;
    }
    threads.execute(
        () -> {
          sink.head(head);
          pump(sink);
        });
    return () -> cancelled = true;
  }

  private void pump(Sink sink) {
    if (cancelled) {
      return;
    }
    Content.Chunk chunk = source.read();
    if (chunk == null) {
      source.demand(() -> pump(sink));
    } else if (Content.Chunk.isFailure(chunk)) {
      sink.fail(new Failure(400, "the pushed body broke off"));
    } else {
      boolean last = chunk.isLast();
      ByteBuffer copy = ByteBuffer.allocate(chunk.remaining()).put(chunk.getByteBuffer()).flip();
      chunk.release();
      sink.write(
          copy,
          last,
          wanted -> {
            if (wanted && !last) {
              threads.execute(() -> pump(sink));
            }
          });
    }
  }
}
