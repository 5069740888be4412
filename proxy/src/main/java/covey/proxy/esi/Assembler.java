package covey.proxy.esi;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import covey.cache.BufferBudget;
import covey.cache.message.Failure;
import covey.cache.message.Sink;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.eclipse.jetty.util.thread.Scheduler;
import org.eclipse.jetty.util.thread.SerializedExecutor;
import org.jspecify.annotations.Nullable;

/**
 * Sends a page's text and fragments in order, as soon as each is there, while later fragments are
 * being fetched. Everything runs on one serial executor.
 */
final class Assembler {
  private static final int MOST_IN_PARALLEL = 32;

  /** Of the page's own text, in search of further includes. */
  private static final int READ_AHEAD_BYTES = 128 * 1024;

  private static final int GATHERED_BYTES = 32 * 1024;

  /** What the node lends to every page. */
  record Resources(Scheduler scheduler, BufferBudget buffers) {}

  /** Some text, and then perhaps a fragment. */
  private static final class Part {
    String text = "";
    @Nullable Fragment fragment;
  }

  private final Executor executor = new SerializedExecutor();
  private final Deque<Part> parts = new ArrayDeque<>();
  private final Includes includes;
  private final Scheduler scheduler;
  private final BufferBudget.Reservation memory;
  private final long limitNanos;
  private final Sink client;

  /** Lets the page's source go on. */
  private Sink.@Nullable Done source;

  private Scheduler.@Nullable Task timeout;
  private long waitingSince;
  private long waitedNanos;
  private int textBytes;
  private boolean complete;
  private boolean writing;
  private boolean due;
  private boolean over;

  /** The limit is for how long one fragment may hold the page up, in all. */
  Assembler(Includes includes, Resources resources, Duration limit, Sink client) {
    this.includes = includes;
    this.scheduler = resources.scheduler();
    this.memory = resources.buffers().clients().reserve(0);
    this.limitNanos = limit.toNanos();
    this.client = client;
  }

  /** Takes the next tokens of the page, from any thread. */
  void add(List<EsiParser.Token> tokens, boolean last, Sink.Done done) {
    executor.execute(
        () -> {
          if (over) {
            done.done(false);
            return;
          }
          tokens.forEach(this::append);
          complete = last;
          source = done;
          startFragments();
          advanceSoon();
        });
  }

  /** The page itself has broken off. */
  void fail(Failure failure) {
    executor.execute(() -> abort(failure));
  }

  private void append(EsiParser.Token token) {
    if (parts.isEmpty() || parts.getLast().fragment != null) {
      parts.add(new Part());
    }
    if (token instanceof EsiParser.Include include) {
      parts.getLast().fragment = new Fragment(include, includes, executor, this::advanceSoon);
    } else {
      String text = ((EsiParser.Text) token).text();
      parts.getLast().text += text;
      textBytes += text.length();
    }
  }

  private void startFragments() {
    parts.stream()
        .limit(MOST_IN_PARALLEL)
        .flatMap(part -> Stream.ofNullable(part.fragment))
        .forEach(Fragment::start);
  }

  /** After the calls that are already waiting, so that fragments which are hits share one write. */
  private void advanceSoon() {
    if (!due) {
      due = true;
      executor.execute(this::advance);
    }
  }

  private void advance() {
    due = false;
    if (!over && !writing) {
      send();
    }
    if (over) {
      return;
    }
    startFragments();
    memory.resize(
        (long) textBytes
            + parts.stream().mapToInt(p -> p.fragment == null ? 0 : p.fragment.heldBytes()).sum());
    if (textBytes < READ_AHEAD_BYTES && parts.size() <= MOST_IN_PARALLEL) {
      releaseSource(true);
    }
  }

  private void send() {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    while (!parts.isEmpty() && out.size() < GATHERED_BYTES) {
      Part part = parts.getFirst();
      out.writeBytes(part.text.getBytes(ISO_8859_1));
      textBytes -= part.text.length();
      part.text = "";
      Fragment fragment = part.fragment;
      if (fragment != null && fragment.failure() != null) {
        abort(fragment.failure());
        return;
      }
      if (fragment != null && !copy(fragment, out)) {
        break;
      }
      parts.removeFirst();
    }
    boolean last = complete && parts.isEmpty();
    if (last) {
      end(true);
    }
    if (last || out.size() > 0) {
      writing = true;
      client.write(
          ByteBuffer.wrap(out.toByteArray()),
          last,
          wanted -> executor.execute(() -> written(wanted)));
    } else if (!parts.isEmpty()) {
      await(requireNonNull(parts.getFirst().fragment));
    }
  }

  /** Returns whether that was the fragment's end. */
  private boolean copy(Fragment fragment, ByteArrayOutputStream out) {
    Fragment.Piece piece = fragment.take();
    if (piece == null) {
      return false;
    }
    stopWaiting();
    byte[] bytes = new byte[piece.bytes().remaining()];
    piece.bytes().get(bytes);
    out.writeBytes(bytes);
    waitedNanos = piece.last() ? 0 : waitedNanos;
    piece.done().done(true);
    return piece.last();
  }

  private void written(boolean wanted) {
    writing = false;
    if (wanted) {
      advanceSoon();
    } else {
      end(false);
    }
  }

  private void await(Fragment fragment) {
    if (timeout != null) {
      return;
    }
    long since = System.nanoTime();
    waitingSince = since;
    Runnable expire =
        () -> {
          if (timeout != null && waitingSince == since) {
            timeout = null;
            waitedNanos = 0;
            fragment.fail(Failure.timeout("it took too long"));
          }
        };
    timeout =
        scheduler.schedule(
            () -> executor.execute(expire),
            Duration.ofNanos(Math.max(0, limitNanos - waitedNanos - fragment.silentNanos(since))));
  }

  private void stopWaiting() {
    if (timeout != null) {
      timeout.cancel();
      timeout = null;
      waitedNanos += System.nanoTime() - waitingSince;
    }
  }

  private void abort(Failure failure) {
    if (!over) {
      end(false);
      client.fail(failure);
    }
  }

  private void end(boolean whole) {
    over = true;
    stopWaiting();
    memory.close();
    parts.stream().flatMap(part -> Stream.ofNullable(part.fragment)).forEach(Fragment::cancel);
    parts.clear();
    releaseSource(whole);
  }

  private void releaseSource(boolean wanted) {
    Sink.Done done = source;
    source = null;
    if (done != null) {
      done.done(wanted);
    }
  }
}
