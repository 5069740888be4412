package covey.proxy.downstream;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.eclipse.jetty.http.HttpCompliance;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpParser;
import org.eclipse.jetty.http.HttpVersion;
import org.junit.jupiter.api.Test;

/** Whatever comes, and in whatever pieces, it is read as Jetty's own parser reads it. */
class FastHeaderParserTest {
  private static final List<String> LINES =
      List.of(
          "Host: example.org:8080",
          "host: Other",
          "Accept: */*",
          "accept-ENCODING: GZIP, deflate",
          "Connection: keep-alive",
          "Content-Type: text/html; charset=utf-8",
          "Content-Length: 3",
          "content-length: 4",
          "Transfer-Encoding: chunked",
          "Cookie: a=1",
          "Cookie: b=\"2\";  c",
          "X_y-Z: a:b",
          "Hostile: 1",
          "X-Empty:",
          " folded");
  private static final String NOISE = " \t:\r\n\u0000\u007f\u00e9a(-";

  @Test
  void agreesWithJetty() {
    SplittableRandom random = new SplittableRandom(8);
    int accepted = 0;
    for (int round = 0; round < 30_000; round++) {
      String input = request(random) + request(random);
      int split = random.nextBoolean() ? input.length() : random.nextInt(input.length());
      Notes expected = new Notes();
      HttpParser stock = new HttpParser(expected, 8192, HttpCompliance.RFC9110);
      stock.setHeaderCacheSize(0);
      stock.setHeaderCacheCaseSensitive(true);
      read(stock, input, split);
      Notes actual = new Notes();
      read(new FastHeaderParser(actual, 8192, HttpCompliance.RFC9110), input, split);

      assertThat(actual.events).as(input).isEqualTo(expected.events);
      accepted += expected.events.contains("complete") ? 1 : 0;
    }
    assertThat(accepted).isBetween(5_000, 25_000);
  }

  private static String request(SplittableRandom random) {
    StringBuilder fields = new StringBuilder(random.nextBoolean() ? "Host: a\r\n" : "");
    for (int lines = random.nextInt(6); lines > 0; lines--) {
      fields.append(LINES.get(random.nextInt(LINES.size()))).append("\r\n");
    }
    fields.append("\r\n");
    if (random.nextInt(3) == 0) {
      int at = random.nextInt(fields.length());
      fields.replace(at, at + random.nextInt(2), "" + NOISE.charAt(random.nextInt(NOISE.length())));
    }
    return "GET / HTTP/1.1\r\n"
        + fields
        + (fields.indexOf("chunked") < 0 ? "" : "0\r\nA: b\r\n\r\n");
  }

  private static void read(HttpParser parser, String input, int split) {
    for (String piece : List.of(input.substring(0, split), input.substring(split))) {
      ByteBuffer bytes = ByteBuffer.wrap(piece.getBytes(ISO_8859_1));
      for (int calls = 0; calls < 20 && bytes.hasRemaining() && !parser.isTerminated(); calls++) {
        if (parser.parseNext(bytes)) {
          parser.reset();
        }
      }
    }
  }

  /** Only the order among fields of one name has a meaning. */
  private static final class Notes implements HttpParser.RequestHandler {
    final List<String> events = new ArrayList<>();
    private final Map<String, List<String>> fields = new TreeMap<>();

    @Override
    public void startRequest(String method, String uri, HttpVersion version) {
      events.add(method + " " + uri);
      fields.clear();
    }

    @Override
    public void parsedHeader(HttpField field) {
      fields
          .computeIfAbsent(field.getLowerCaseName(), name -> new ArrayList<>())
          .add(field.getHeader() + " " + field.getName() + "=" + field.getValue());
    }

    @Override
    public boolean headerComplete() {
      events.add(fields.toString());
      return false;
    }

    @Override
    public boolean content(ByteBuffer bytes) {
      events.add(ISO_8859_1.decode(bytes).toString());
      return false;
    }

    @Override
    public boolean contentComplete() {
      return false;
    }

    @Override
    public boolean messageComplete() {
      events.add("complete");
      return true;
    }

    @Override
    public void earlyEOF() {
      events.add("cut off");
    }

    @Override
    public void badMessage(HttpException failure) {
      events.add("refused with " + failure.getCode());
    }
  }
}
