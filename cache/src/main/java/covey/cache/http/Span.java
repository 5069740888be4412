package covey.cache.http;

/** The bytes of a body from {@code start} up to, but without, {@code end}. */
public record Span(long start, long end) {
  /** The end of a body whose length is not known yet. */
  public static final long OPEN = Long.MAX_VALUE;

  public static final Span NOTHING = new Span(0, 0);

  public Span {
    if (start < 0 || end < start) {
      throw new IllegalArgumentException("no such span: " + start + " to " + end);
    }
  }

  public long length() {
    return end - start;
  }

  public boolean isEmpty() {
    return start == end;
  }

  public boolean contains(Span other) {
    return other.isEmpty() || (start <= other.start && other.end <= end);
  }
}
