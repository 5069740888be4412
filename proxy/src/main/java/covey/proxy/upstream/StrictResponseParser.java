package covey.proxy.upstream;

import java.io.IOException;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.HttpResponse;
import org.apache.hc.core5.http.ProtocolException;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.impl.nio.DefaultHttpResponseParserFactory;
import org.apache.hc.core5.http.nio.NHttpMessageParser;
import org.apache.hc.core5.http.nio.SessionInputBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a response's head more strictly than a user agent would. HttpCore's parser takes a head
 * that was cut off for a whole one, and lets {@code Transfer-Encoding} overrule {@code
 * Content-Length} ({@code StockClientTest}).
 */
final class StrictResponseParser implements NHttpMessageParser<HttpResponse> {
  static final int MOST_HEAD_BYTES = 64 * 1024;

  private static final int MOST_DIGITS = 18;

  private final NHttpMessageParser<HttpResponse> parser;
  private int headBytes;

  StrictResponseParser(Http1Config config) {
    parser = new DefaultHttpResponseParserFactory(config).create();
  }

  /** Its caller must still {@link #check} a head whose body is to be read. */
  @Override
  public @Nullable HttpResponse parse(SessionInputBuffer input, boolean endOfStream)
      throws IOException, HttpException {
    int before = input.length();
    HttpResponse response = parser.parse(input, false);
    headBytes += before - input.length();
    if (headBytes > MOST_HEAD_BYTES) {
      throw new ProtocolException("its header is larger than 64 KiB");
    }
    if (response == null && endOfStream && (headBytes > 0 || input.hasData())) {
      throw new ProtocolException("its header is cut off");
    }
    return response;
  }

  /** How much of the current head has been read. */
  int headBytes() {
    return headBytes;
  }

  static void check(HttpResponse response) throws ProtocolException {
    if (response.getCode() == 101 || response.getCode() > 999) {
      throw new ProtocolException("its status is " + response.getCode());
    }
    for (Header header : response.getHeaders()) {
      if (!isToken(header.getName())) {
        throw new ProtocolException("a header's name is not a token");
      }
    }
    Header[] lengths = response.getHeaders("Content-Length");
    if (lengths.length == 0) {
      return;
    }
    if (response.containsHeader("Transfer-Encoding")) {
      throw new ProtocolException("it has both Content-Length and Transfer-Encoding");
    }
    String length = lengths[0].getValue();
    for (Header other : lengths) {
      if (!other.getValue().equals(length) || !isNumber(length)) {
        throw new ProtocolException("its Content-Length is not one number");
      }
    }
    if (lengths.length > 1) {
      response.removeHeaders("Content-Length");
      response.addHeader(lengths[0]);
    }
  }

  private static boolean isNumber(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) < '0' || text.charAt(i) > '9') {
        return false;
      }
    }
    return !text.isEmpty() && text.length() <= MOST_DIGITS;
  }

  private static boolean isToken(String name) {
    for (int i = 0; i < name.length(); i++) {
      char c = name.charAt(i);
      if (c <= ' '
          || c > '~'
          || (c < 'a' && "\"(),/:;<=>?@[\\]".indexOf(c) >= 0)
          || c == '{'
          || c == '}') {
        return false;
      }
    }
    return !name.isEmpty();
  }

  @Override
  public void reset() {
    parser.reset();
    headBytes = 0;
  }
}
