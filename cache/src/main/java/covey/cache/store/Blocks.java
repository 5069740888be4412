package covey.cache.store;

import covey.cache.http.Span;

/** How a body is cut into blocks, which are stored, fetched and evicted one by one. */
public final class Blocks {
  public static final int SIZE = 256 * 1024;

  private Blocks() {}

  /** The block that holds a byte. */
  public static int indexOf(long position) {
    return (int) Math.min(Integer.MAX_VALUE, position / SIZE);
  }

  public static long startOf(int index) {
    return (long) index * SIZE;
  }

  /** How many bytes a block of a body has; none or fewer if it lies beyond the end. */
  public static long sizeOf(int index, long length) {
    return Math.min(SIZE, length - startOf(index));
  }

  /** How many blocks a body has. An empty one has one. */
  public static int countFor(long length) {
    return length == 0 ? 1 : indexOf(length - 1) + 1;
  }

  /** The whole blocks that a span touches, within a body. */
  public static Span around(Span span, Span body) {
    if (span.isEmpty()) {
      return span;
    }
    long end = span.end() == Span.OPEN ? Span.OPEN : startOf(indexOf(span.end() - 1) + 1);
    return new Span(startOf(indexOf(span.start())), Math.min(end, body.end()));
  }
}
