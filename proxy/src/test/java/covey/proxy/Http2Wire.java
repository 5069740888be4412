package covey.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;

/** The origin's end of an HTTP/2 connection, written and read as raw frames. */
public record Http2Wire(Wire wire) implements AutoCloseable {
  public static final int DATA = 0;
  public static final int HEADERS = 1;
  public static final int RST_STREAM = 3;
  public static final int SETTINGS = 4;
  public static final int PING = 6;
  public static final int GOAWAY = 7;
  public static final int WINDOW_UPDATE = 8;
  public static final int END_STREAM = 1;
  public static final int REFUSED_STREAM = 7;
  public static final int CANCEL = 8;
  public static final int HTTP_1_1_REQUIRED = 13;
  private static final int ACK = 1;
  private static final int END_HEADERS = 4;

  public record Frame(int type, int flags, int stream, String payload) {
    int code() {
      return ByteBuffer.wrap(payload.getBytes(ISO_8859_1)).getInt();
    }
  }

  /** Speaks TLS on a socket, in HTTP/2 if that is offered. */
  public static SSLSocket secure(SSLContext context, Socket plain) throws IOException {
    SSLSocket tls = (SSLSocket) context.getSocketFactory().createSocket(plain, null, true);
    tls.setSoTimeout(30_000);
    tls.setHandshakeApplicationProtocolSelector((same, offered) -> offered.get(0));
    tls.startHandshake();
    return tls;
  }

  /** Exchanges prefaces, and returns once the other end has taken note of the limit. */
  public static Http2Wire begin(SSLSocket tls, int mostStreams) throws IOException {
    Http2Wire origin = new Http2Wire(new Wire(tls));
    origin.wire.read(24);
    origin.send(SETTINGS, 0, 0, "\0\3" + number(mostStreams));
    origin.next(SETTINGS);
    origin.send(SETTINGS, ACK, 0, "");
    origin.next(SETTINGS);
    return origin;
  }

  public static String number(int value) {
    return new String(ByteBuffer.allocate(4).putInt(value).array(), ISO_8859_1);
  }

  public Http2Wire send(int type, int flags, int stream, String payload) throws IOException {
    wire.send(number(payload.length() << 8 | type) + (char) flags + number(stream) + payload);
    return this;
  }

  public Frame next() throws IOException {
    ByteBuffer head = ByteBuffer.wrap(wire.read(9).getBytes(ISO_8859_1));
    return new Frame(head.get(3), head.get(4), head.getInt(5), wire.read(head.getInt(0) >>> 8));
  }

  public Frame next(int type) throws IOException {
    Frame frame = next();
    return frame.type() == type ? frame : next(type);
  }

  /** Waits for a request's head, and returns its stream. */
  public int request() throws IOException {
    return next(HEADERS).stream;
  }

  /** Reads a request's body to its end, allowing as much again for each frame. */
  public String body(int stream) throws IOException {
    StringBuilder body = new StringBuilder();
    for (Frame frame = next(DATA); ; frame = next(DATA)) {
      body.append(frame.payload);
      if ((frame.flags & END_STREAM) != 0) {
        return body.toString();
      }
      String more = number(frame.payload.length());
      send(WINDOW_UPDATE, 0, 0, more).send(WINDOW_UPDATE, 0, stream, more);
    }
  }

  /** Begins a 200 whose type is that of an event stream. */
  public Http2Wire head(int stream) throws IOException {
    return send(HEADERS, END_HEADERS, stream, "\u0088\u000f\u0010\u0011text/event-stream");
  }

  public Http2Wire answer(int stream, String body) throws IOException {
    return head(stream).send(DATA, END_STREAM, stream, body);
  }

  public Http2Wire goAway(int lastStream, int code) throws IOException {
    return send(GOAWAY, 0, 0, number(lastStream) + number(code));
  }

  /** Returns once the other end has acted on all that was sent. */
  public void sync() throws IOException {
    send(PING, 0, 0, "12345678").next(PING);
  }

  @Override
  public void close() throws IOException {
    wire.close();
  }
}
