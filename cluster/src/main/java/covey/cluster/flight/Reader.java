package covey.cluster.flight;

import static java.util.Objects.requireNonNull;

import covey.cache.http.Head;
import covey.cache.http.Span;
import covey.cache.message.Response;
import covey.cache.store.Blocks;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import org.jspecify.annotations.Nullable;

/** Reads one version of a body from wherever this node has it: a flight's window or the store. */
public final class Reader {
  private final Store store;
  private final String key;
  private final Runnable onProgress;
  private long version;
  private long length;
  private long position;
  private @Nullable Entry entry;
  private @Nullable Flight flight;

  /** {@code onProgress} runs when the followed flight has news. */
  public Reader(Store store, String key, Head head, Runnable onProgress) {
    this.store = store;
    this.key = key;
    this.onProgress = onProgress;
    this.version = head.version();
    this.length = head.body().end();
    hold(store.find(key, version));
  }

  public long position() {
    return position;
  }

  /** The body's length, or {@link Span#OPEN} while that is unknown. */
  public long length() {
    return length;
  }

  public @Nullable Flight flight() {
    return flight;
  }

  public void seek(long to) {
    position = to;
    if (flight != null) {
      flight.advance(to);
    }
  }

  /** Reads from an entry of this version, which may be one that lookups no longer find. */
  public void hold(@Nullable Entry other) {
    if (other != null && other != entry) {
      other.retain();
      release();
      entry = other;
    }
  }

  /** Follows a flight that is bringing the same bytes, in place of any other. */
  public void follow(Flight other) {
    Flight previous = flight;
    flight = other;
    version = requireNonNull(other.answer()).head().version();
    other.add(this);
    if (previous != null) {
      previous.remove(this);
    }
    catchUp();
  }

  /** The next bytes, short of {@code end}; null if they are not here now. */
  public @Nullable ByteBuffer read(long end) {
    ByteBuffer bytes = flight == null ? null : flight.read(position);
    if (bytes == null) {
      bytes = stored();
    }
    if (bytes != null) {
      bytes.limit(bytes.position() + (int) Math.min(bytes.remaining(), end - position));
      seek(position + bytes.remaining());
    }
    return bytes;
  }

  /** A file that has the bytes just read, at their buffer's positions, if there is one. */
  public @Nullable FileChannel fileOfLastRead() {
    return flight != null || entry == null ? null : entry.file(Blocks.indexOf(position - 1));
  }

  /** Whether the next byte is on its way. */
  public boolean isExpecting() {
    return flight != null && flight.brings(position);
  }

  /** Why the next byte, which was on its way, will not come; null if it never was. */
  public @Nullable Setback setback() {
    return flight == null ? null : flight.setbackAt(position);
  }

  /** The first run of a span that is neither stored nor on its way; empty if there is none. */
  public Span firstGap(Span span) {
    long start = entry == null ? span.start() : entry.storedUntil(span);
    if (flight != null && flight.brings(start)) {
      start = Math.min(span.end(), requireNonNull(flight.answer()).extent().end());
    }
    Span rest = new Span(start, span.end());
    return entry == null || rest.isEmpty() ? rest : new Span(start, entry.missingUntil(rest));
  }

  public void close() {
    release();
    leaveFlight();
  }

  public void leaveFlight() {
    Flight followed = flight;
    flight = null;
    if (followed != null) {
      followed.remove(this);
    }
  }

  void wake() {
    if (flight != null) {
      catchUp();
      onProgress.run();
    }
  }

  /** Holds on to the entry early, as a slow reader will need it. */
  private void catchUp() {
    length = Math.min(length, requireNonNull(requireNonNull(flight).answer()).head().body().end());
    if (entry == null) {
      hold(store.find(key, version));
    }
  }

  private @Nullable ByteBuffer stored() {
    int index = Blocks.indexOf(position);
    if (entry == null || !entry.has(index)) {
      hold(store.find(key, version));
    }
    ByteBuffer block = entry == null ? null : store.read(entry, index);
    if (entry != null && entry.length() != Response.UNKNOWN_LENGTH) {
      length = Math.min(length, entry.length());
    }
    if (block == null && entry != null && entry.has(index)) {
      store.remove(entry); // The bytes have vanished, and the index must not promise them again.
      release();
    }
    int offset = (int) (position - Blocks.startOf(index));
    return block == null || offset >= block.limit() ? null : block.position(offset);
  }

  private void release() {
    if (entry != null) {
      entry.release();
      entry = null;
    }
  }
}
