package covey.proxy.downstream;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.util.EnumSet;
import java.util.Set;
import org.eclipse.jetty.http.HttpCompliance;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpParser;
import org.jspecify.annotations.Nullable;

/**
 * Jetty's request parser, which takes a fifth of a hit's time to go through a browser's fields one
 * character after another. If a head has come whole and is plain in every respect, this takes the
 * fields a line at a time. Jetty still reads those that frame or address the message, and all of
 * any other head, so what is accepted and refused stays the same.
 */
final class FastHeaderParser extends HttpParser {
  private static final int MOST_LINES = 48;
  private static final Set<HttpHeader> FOR_JETTY =
      EnumSet.of(HttpHeader.HOST, HttpHeader.CONTENT_LENGTH, HttpHeader.TRANSFER_ENCODING);
  private static final boolean[] IN_NAME = new boolean[256];

  static {
    for (char c = '!'; c <= '~'; c++) {
      IN_NAME[c] = Character.isLetterOrDigit(c) || c == '-' || c == '_';
    }
  }

  private final RequestHandler handler;
  private boolean begun;

  FastHeaderParser(RequestHandler handler, int mostHeadBytes, HttpCompliance compliance) {
    super(handler, mostHeadBytes, compliance);
    this.handler = handler;
    // A connection's own cache of fields would take 100 KB.
    setHeaderCacheSize(0);
    setHeaderCacheCaseSensitive(true);
  }

  @Override
  public void reset() {
    begun = false;
    super.reset();
  }

  @Override
  protected boolean parseFields(ByteBuffer input) {
    int[] marks = begun ? null : plainLines(input);
    begun = true;
    if (marks == null) {
      return super.parseFields(input);
    }
    int base = input.position();
    int limit = input.limit();
    byte[] head = new byte[marks[marks.length - 1] - base];
    input.get(base, head);
    int start = base;
    try {
      for (int i = 0; marks[i] != 0; i += 2) {
        int colon = marks[i];
        int end = marks[i + 1];
        HttpHeader known = HttpHeader.CACHE.get(input, start, colon - start);
        if (FOR_JETTY.contains(known)) {
          super.parseFields(input.limit(end + 2).position(start));
          input.limit(limit);
        } else {
          String name = known == null ? text(head, start - base, colon - base) : known.asString();
          handler.parsedHeader(
              new HttpField(known, name, text(head, colon + 2 - base, end - base)));
        }
        start = end + 2;
      }
    } finally {
      input.limit(limit);
    }
    return super.parseFields(input.position(start));
  }

  private static String text(byte[] head, int start, int end) {
    return new String(head, start, end - start, ISO_8859_1);
  }

  /**
   * The positions of each line's colon and end, then zeros, and last that of the empty line. Null
   * unless every line is a name, a colon, one space, and printable ASCII with no space at its ends.
   */
  private static int @Nullable [] plainLines(ByteBuffer input) {
    int[] marks = new int[2 * MOST_LINES + 2];
    int last = input.limit() - 2;
    int at = input.position();
    for (int line = 0; line < MOST_LINES && at <= last; line++) {
      if (isLineEnd(input, at)) {
        marks[marks.length - 1] = at;
        return marks;
      }
      int colon = endOfName(input, at, last);
      int end = endOfPrintable(input, colon, last);
      if (colon == at
          || end < colon + 3
          || input.get(colon) != ':'
          || input.get(colon + 1) != ' '
          || input.get(colon + 2) == ' '
          || input.get(end - 1) == ' '
          || !isLineEnd(input, end)) {
        return null;
      }
      marks[2 * line] = colon;
      marks[2 * line + 1] = end;
      at = end + 2;
    }
    return null;
  }

  private static int endOfName(ByteBuffer input, int from, int last) {
    int at = from;
    while (at < last && IN_NAME[input.get(at) & 0xFF]) {
      at++;
    }
    return at;
  }

  private static int endOfPrintable(ByteBuffer input, int from, int last) {
    int at = from;
    while (at < last && (char) (input.get(at) - ' ') <= '~' - ' ') {
      at++;
    }
    return at;
  }

  private static boolean isLineEnd(ByteBuffer input, int at) {
    return input.get(at) == '\r' && input.get(at + 1) == '\n';
  }
}
