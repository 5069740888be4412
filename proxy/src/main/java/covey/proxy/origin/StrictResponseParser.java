package covey.proxy.origin;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.apache.hc.core5.http.ConnectionClosedException;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.HttpRequestInterceptor;
import org.apache.hc.core5.http.HttpResponse;
import org.apache.hc.core5.http.ProtocolException;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.impl.nio.ClientHttp1IOEventHandler;
import org.apache.hc.core5.http.impl.nio.ClientHttp1StreamDuplexerFactory;
import org.apache.hc.core5.http.impl.nio.DefaultHttpResponseParserFactory;
import org.apache.hc.core5.http.nio.NHttpMessageParser;
import org.apache.hc.core5.http.nio.SessionInputBuffer;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.apache.hc.core5.http.protocol.HttpCoreContext;
import org.apache.hc.core5.http.protocol.HttpProcessor;
import org.apache.hc.core5.http.protocol.HttpProcessorBuilder;
import org.apache.hc.core5.reactor.IOEventHandler;
import org.apache.hc.core5.reactor.ProtocolIOSession;
import org.apache.hc.core5.util.Timeout;
import org.jspecify.annotations.Nullable;

/**
 * HTTP/1.1 on one connection to an origin, read more strictly than a user agent would. The stock
 * parser takes a head that was cut off for a whole one, lets {@code Transfer-Encoding} overrule
 * {@code Content-Length}, and keeps surplus bytes as the start of the next request's answer.
 */
final class StrictResponseParser implements NHttpMessageParser<HttpResponse> {
  /** How far a fetch reads ahead of its sink. */
  static final int WINDOW_BYTES = 128 * 1024;

  static final int MOST_HEAD_BYTES = 64 * 1024;
  private static final String TAKEOVER = Takeover.class.getName();

  private static final int MOST_DIGITS = 18;

  private static final Http1Config CONFIG =
      Http1Config.custom()
          .setBufferSize(16 * 1024)
          .setInitialWindowSize(WINDOW_BYTES)
          .setMaxLineLength(MOST_HEAD_BYTES)
          .setMaxHeaderCount(1000)
          .setWaitForContinueTimeout(Timeout.ofSeconds(1))
          .build();

  private final NHttpMessageParser<HttpResponse> parser =
      new DefaultHttpResponseParserFactory(CONFIG).create();
  private boolean asked;
  private int headBytes;

  private final ProtocolIOSession session;
  private final boolean toParent;
  private @Nullable Takeover takeover;
  private boolean connecting;

  /** Gets the connection after the answer to a CONNECT or a 101, with the bytes read beyond it. */
  interface Takeover {
    void take(HttpResponse response, ProtocolIOSession session, ByteBuffer early);
  }

  private StrictResponseParser(ProtocolIOSession session, boolean toParent) {
    this.session = session;
    this.toParent = toParent;
  }

  /** The context of an exchange after which the connection may stop speaking HTTP. */
  static HttpContext context(@Nullable Takeover takeover) {
    HttpContext context = HttpCoreContext.create();
    if (takeover != null) {
      context.setAttribute(TAKEOVER, takeover);
    }
    return context;
  }

  static IOEventHandler handler(ProtocolIOSession session, boolean toParent) {
    StrictResponseParser wire = new StrictResponseParser(session, toParent);
    HttpProcessor noteRequests =
        HttpProcessorBuilder.create()
            .add(
                (HttpRequestInterceptor)
                    (request, entity, context) -> {
                      wire.asked = true;
                      wire.connecting = request.getMethod().equals("CONNECT");
                      wire.takeover = (Takeover) context.getAttribute(TAKEOVER);
                    })
            .build();
    var duplexers =
        new ClientHttp1StreamDuplexerFactory(
            noteRequests, CONFIG, null, null, () -> wire, HeadWriter::new, null);
    if (session.getTlsDetails() != null) {
      return new ClientHttp1IOEventHandler(duplexers.create(session));
    }
    QuietSession quiet = new QuietSession(session);
    return new Http1Driver(quiet, duplexers.create(quiet));
  }

  @Override
  public @Nullable HttpResponse parse(SessionInputBuffer input, boolean endOfStream)
      throws IOException, HttpException {
    if (!asked && input.hasData()) {
      throw new ConnectionClosedException("the origin sent bytes that nobody asked for");
    }
    int before = input.length();
    HttpResponse response = parser.parse(input, false);
    headBytes += before - input.length();
    if (headBytes > MOST_HEAD_BYTES) {
      throw new ProtocolException("its header is larger than 64 KiB");
    }
    if (response != null) {
      int status = response.getCode();
      if (takeover != null && (connecting ? status >= 200 : status == 101)) {
        ByteBuffer early = ByteBuffer.allocate(input.length());
        input.read(early);
        takeover.take(response, session, early.flip());
        return null;
      }
      if (toParent && status == 407) {
        throw new Parent.RefusedException(status);
      }
      check(response);
      asked = response.getCode() < 200;
    } else if (endOfStream && (headBytes > 0 || input.hasData())) {
      throw new ProtocolException("its header is cut off");
    }
    return response;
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
