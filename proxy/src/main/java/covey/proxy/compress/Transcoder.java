package covey.proxy.compress;

import covey.cache.BufferBudget;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Passes a response through a {@link Coder}, on a worker's thread. It gathers the input that comes
 * within a moment, so most bodies are coded in one step and get a length, and a slow one still
 * flows.
 */
final class Transcoder implements Sink {
  private static final Logger LOG = LoggerFactory.getLogger(Transcoder.class);
  private static final int GATHER_MILLIS = 10;
  private static final int FIRST_PIECE = 1 << 20;
  private static final int LATER_PIECE = 1 << 16;

  /** What each is counted with, besides its input and output. An inflater has about as much. */
  private static final int OVERHEAD = 1 << 16;

  /** Makes the coder, just before the head is passed on. */
  @FunctionalInterface
  interface Opener {
    /**
     * Null if there is no memory for one.
     *
     * @param length of the body if all of it is here, or else {@link Response#UNKNOWN_LENGTH}
     */
    @Nullable Coder open(long length) throws IOException;
  }

  private final Sink next;
  private final Opener opener;
  private final Executor workers;
  private final BufferBudget buffers;
  private final BufferBudget.Reservation memory;

  private volatile @Nullable Headers trailers;

  // Guarded by this.
  private ByteArrayOutputStream input = new ByteArrayOutputStream();
  private @Nullable Done waiting;
  private @Nullable Failure failure;
  private int inProgress;
  private boolean unflushed;
  private boolean timed;
  private boolean due;
  private boolean inputEnded;
  private boolean started;
  private boolean closed;

  /** Set while a step or its write is under way. Only that step uses the fields below. */
  private boolean busy;

  private @Nullable Response head;
  private @Nullable Coder coder;
  private boolean fedLast;

  Transcoder(Sink next, Opener opener, Executor workers, BufferBudget buffers) {
    this.next = next;
    this.opener = opener;
    this.workers = workers;
    this.buffers = buffers;
    this.memory = buffers.fetches().reserve(0);
  }

  @Override
  public void head(Response response) {
    head = response;
  }

  @Override
  public void trailers(Headers fields) {
    trailers = fields;
  }

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    byte[] piece = new byte[bytes.remaining()];
    bytes.get(piece);
    boolean wanted;
    boolean held;
    synchronized (this) {
      wanted = !closed && failure == null;
      held = wanted && gather(piece, last);
      waiting = held ? done : null;
    }
    if (held) {
      advance();
    } else {
      done.done(wanted);
    }
  }

  /** Tells whether there is enough for a step. */
  private synchronized boolean gather(byte[] piece, boolean last) {
    input.writeBytes(piece);
    count(inProgress);
    inputEnded = last;
    unflushed = true;
    boolean full = last || input.size() >= pieceSize();
    due |= full;
    if (!full && !timed) {
      timed = true;
      CompletableFuture.delayedExecutor(GATHER_MILLIS, TimeUnit.MILLISECONDS, workers)
          .execute(this::gathered);
    }
    return full;
  }

  private void gathered() {
    synchronized (this) {
      timed = false;
      due |= unflushed;
    }
    advance();
  }

  @Override
  public void fail(Failure why) {
    synchronized (this) {
      failure = failure == null ? why : failure;
      due = true;
    }
    advance();
  }

  private synchronized int pieceSize() {
    return started || buffers.isTight() ? LATER_PIECE : FIRST_PIECE;
  }

  private synchronized void count(int bytesInProgress) {
    inProgress = bytesInProgress;
    memory.resize((long) OVERHEAD + input.size() + inProgress);
  }

  /** Each transcoder has at most one step in the workers' queue, which the budget so bounds. */
  private void advance() {
    synchronized (this) {
      if (busy || closed || !(due || (coder != null && coder.hasMore()))) {
        return;
      }
      busy = true;
    }
    workers.execute(this::step);
  }

  private void step() {
    try {
      Failure failed = failure();
      if (failed == null) {
        transcode();
      } else {
        abort(failed);
      }
    } catch (ZipException e) {
      abort(
          Failure.badGateway("The origin's response cannot be inflated: " + e.getMessage() + "."));
    } catch (IOException | RuntimeException e) {
      LOG.error("A response could not be compressed", e);
      abort(new Failure(500, "The proxy could not compress the response."));
    }
  }

  private void transcode() throws IOException {
    int most = pieceSize();
    boolean hasMore = coder != null && coder.hasMore();
    byte[] piece = hasMore ? new byte[0] : takeInput();
    Coder working =
        coder == null ? opener.open(fedLast ? piece.length : Response.UNKNOWN_LENGTH) : coder;
    if (working == null) {
      abort(BufferBudget.SPENT);
      return;
    }
    coder = working;
    if (!hasMore) {
      working.feed(piece, fedLast);
    }
    byte[] output = working.read(most);
    boolean last = fedLast && !working.hasMore();
    count(output.length + (working.hasMore() ? most : 0));
    Response source = head;
    head = null;
    if (source != null) {
      long length = last && trailers == null ? output.length : Response.UNKNOWN_LENGTH;
      next.head(
          new Response(
              source.status(),
              working.describe(source.headers()),
              length,
              source.outcome(),
              source.copy()));
    }
    if (last) {
      Optional.ofNullable(trailers).map(CodedFields::withoutDigests).ifPresent(next::trailers);
      // The next sink counts a last write for as long as it holds it.
      close();
      next.write(ByteBuffer.wrap(output), true, Done.IGNORED);
    } else {
      next.write(ByteBuffer.wrap(output), false, this::written);
    }
  }

  private byte[] takeInput() {
    byte[] piece;
    Done done;
    synchronized (this) {
      piece = input.toByteArray();
      input = new ByteArrayOutputStream();
      count(piece.length);
      fedLast = inputEnded;
      started = true;
      unflushed = false;
      due = failure != null;
      done = takeWaiting();
    }
    done.done(true);
    return piece;
  }

  private void written(boolean wanted) {
    if (!wanted) {
      workers.execute(this::close);
      return;
    }
    synchronized (this) {
      busy = false;
      count(0);
    }
    advance();
  }

  private void abort(Failure why) {
    close();
    next.fail(why);
  }

  private void close() {
    synchronized (this) {
      closed = true;
      input = new ByteArrayOutputStream();
    }
    Coder open = coder;
    coder = null;
    if (open != null) {
      open.close();
    }
    memory.close();
    takeWaiting().done(false);
  }

  private synchronized @Nullable Failure failure() {
    return failure;
  }

  private synchronized Done takeWaiting() {
    Done done = waiting;
    waiting = null;
    return done == null ? Done.IGNORED : done;
  }
}
