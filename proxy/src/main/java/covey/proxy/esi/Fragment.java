package covey.proxy.esi;

import covey.cache.message.Failure;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.nio.ByteBuffer;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * One include. It keeps a single write at a time and finishes that only when the page has room, so
 * a fragment that waits for its turn holds up its own source and nothing else.
 *
 * <p>All of it runs on its page's executor, to which its sink passes the calls.
 */
final class Fragment {
  /** Bytes that wait to be sent, and whom to tell when they have been. */
  record Piece(ByteBuffer bytes, boolean last, Sink.Done done) {}

  private static final Piece NOTHING_MORE =
      new Piece(ByteBuffer.allocate(0), true, Sink.Done.IGNORED);

  private final EsiParser.Include tag;
  private final Includes includes;
  private final Executor executor;
  private final Runnable changed;

  /** Calls to any earlier sink are turned away. */
  private @Nullable Sink current;

  private @Nullable Piece piece;
  private @Nullable Failure failure;
  private long askedAt;
  private int attempts;
  private boolean begun;

  Fragment(EsiParser.Include tag, Includes includes, Executor executor, Runnable changed) {
    this.tag = tag;
    this.includes = includes;
    this.executor = executor;
    this.changed = changed;
  }

  void start() {
    if (attempts == 0) {
      fetch(tag.src());
    }
  }

  /** The next bytes, if they have come. */
  @Nullable Piece take() {
    Piece next = piece;
    piece = null;
    begun |= next != null;
    return next;
  }

  /** Why the page cannot go on. */
  @Nullable Failure failure() {
    return failure;
  }

  /** For how long it has been asked for without a byte being taken; 0 once one has. */
  long silentNanos(long now) {
    return begun || attempts == 0 ? 0 : now - askedAt;
  }

  int heldBytes() {
    return piece == null ? 0 : piece.bytes().remaining();
  }

  /** Tries the alternative, or does without, unless a part of the fragment has been sent. */
  void fail(Failure why) {
    cancel();
    if (!begun && attempts == 1 && tag.alt() != null) {
      fetch(tag.alt());
    } else if (!begun && tag.continueOnError()) {
      piece = NOTHING_MORE;
    } else {
      String cause = "The include of '" + tag.src() + "' failed: " + why.cause();
      failure = why.status() == 504 ? Failure.timeout(cause) : Failure.badGateway(cause);
    }
    changed.run();
  }

  void cancel() {
    current = null;
    if (piece != null) {
      piece.done().done(false);
      piece = null;
    }
  }

  private void fetch(String reference) {
    attempts++;
    askedAt = System.nanoTime();
    Sink sink = new Attempt();
    current = sink;
    includes.fetch(reference, sink);
  }

  private final class Attempt implements Sink {
    @Override
    public void head(Response response) {
      if (response.status() / 100 != 2) {
        fail(Failure.badGateway("it was answered with " + response.status()));
      } else if (Esi.isEncoded(response)) {
        fail(Failure.badGateway("it came with a Content-Encoding that was not asked for"));
      }
    }

    @Override
    public void write(ByteBuffer bytes, boolean last, Done done) {
      executor.execute(
          () -> {
            if (!equals(current) || !(last || bytes.hasRemaining())) {
              done.done(equals(current));
            } else {
              piece = new Piece(bytes, last, done);
              changed.run();
            }
          });
    }

    @Override
    public void fail(Failure why) {
      executor.execute(
          () -> {
            if (equals(current)) {
              Fragment.this.fail(why);
            }
          });
    }
  }
}
