package covey.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;

/** One end of a socket, written and read as raw HTTP. Each character is one byte. */
public final class Wire implements AutoCloseable {
  private final Socket socket;
  private final InputStream in;

  /** A start line and the field lines, as they were sent. */
  public record Message(String start, List<String> lines, String body) {
    public int status() {
      return Integer.parseInt(start.substring(9, 12));
    }

    public String field(String name) {
      return lines.stream()
          .filter(line -> line.regionMatches(true, 0, name + ":", 0, name.length() + 1))
          .map(line -> line.substring(name.length() + 1).trim())
          .findFirst()
          .orElse(null);
    }
  }

  public Wire(Socket socket) throws IOException {
    this.socket = socket;
    socket.setSoTimeout(30_000);
    socket.setTcpNoDelay(true);
    in = new BufferedInputStream(socket.getInputStream());
  }

  public Socket socket() {
    return socket;
  }

  public InputStream in() {
    return in;
  }

  public Wire send(String bytes) throws IOException {
    socket.getOutputStream().write(bytes.getBytes(ISO_8859_1));
    return this;
  }

  public Wire sendHead(String... lines) throws IOException {
    return send(String.join("\r\n", lines) + "\r\n\r\n");
  }

  public Wire sendOk(String body) throws IOException {
    return send("HTTP/1.1 200 OK\r\nContent-Length: " + body.length() + "\r\n\r\n" + body);
  }

  public Wire sendChunk(String bytes) throws IOException {
    return send(Integer.toHexString(bytes.length()) + "\r\n" + bytes + "\r\n");
  }

  public Message head() throws IOException {
    String start = line();
    List<String> lines = new ArrayList<>();
    for (String line = line(); !line.isEmpty(); line = line()) {
      lines.add(line);
    }
    return new Message(start, lines, "");
  }

  /** A head and the body that it declares; throws if that is cut off. */
  public Message message() throws IOException {
    Message head = head();
    StringBuilder body = new StringBuilder();
    if (head.field("Transfer-Encoding") != null) {
      for (String chunk = chunk(); !chunk.isEmpty(); chunk = chunk()) {
        body.append(chunk);
      }
      line();
    } else if (head.field("Content-Length") != null) {
      body.append(read(Integer.parseInt(head.field("Content-Length"))));
    }
    return new Message(head.start(), head.lines(), body.toString());
  }

  /** Does not wait for the line end after a chunk, which may come with the next. */
  public String chunk() throws IOException {
    String size = line();
    return read(Integer.parseInt(size.isEmpty() ? line() : size, 16));
  }

  public String read(int count) throws IOException {
    byte[] bytes = in.readNBytes(count);
    if (bytes.length < count) {
      throw new EOFException();
    }
    return new String(bytes, ISO_8859_1);
  }

  private String line() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int c = in.read(); c != '\n'; c = in.read()) {
      if (c < 0) {
        throw new EOFException();
      }
      line.append((char) c);
    }
    return line.substring(0, line.length() - 1);
  }

  /** Waits for the other end to close or reset, and is false if it sends a byte instead. */
  public boolean ends() throws IOException {
    try {
      return in.read() < 0;
    } catch (SocketException reset) {
      return true;
    }
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
