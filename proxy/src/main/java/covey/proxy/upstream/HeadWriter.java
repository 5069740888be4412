package covey.proxy.upstream;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.nio.NHttpMessageWriter;
import org.apache.hc.core5.http.nio.SessionOutputBuffer;

/**
 * Writes a request's head, one byte for each character. The stock writer changes the bytes from
 * 0x80 to 0x9F unless it is given a charset, and with one it and the parser decode through a {@code
 * CharsetDecoder}. {@code StockClientTest} shows the change.
 */
final class HeadWriter implements NHttpMessageWriter<HttpRequest> {
  @Override
  public void write(HttpRequest head, SessionOutputBuffer out) {
    StringBuilder text = new StringBuilder(512);
    text.append(head.getMethod())
        .append(' ')
        .append(oneLine(head.getPath()))
        .append(" HTTP/1.1\r\n");
    for (Header field : head.getHeaders()) {
      text.append(oneLine(field.getName()))
          .append(": ")
          .append(oneLine(field.getValue()))
          .append("\r\n");
    }
    out.write(ByteBuffer.wrap(text.append("\r\n").toString().getBytes(ISO_8859_1)));
  }

  @Override
  public void reset() {}

  private static String oneLine(String text) {
    return text.replace('\r', ' ').replace('\n', ' ');
  }
}
