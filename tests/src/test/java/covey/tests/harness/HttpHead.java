package covey.tests.harness;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** The head of an HTTP/1.1 request or response, as it was on the wire. */
public record HttpHead(String startLine, List<String> fields) {
  static HttpHead read(InputStream in) throws IOException {
    String startLine = readLine(in);
    List<String> fields = new ArrayList<>();
    for (String line = readLine(in); !line.isEmpty(); line = readLine(in)) {
      fields.add(line);
    }
    return new HttpHead(startLine, fields);
  }

  static String readLine(InputStream in) throws IOException {
    StringBuilder line = new StringBuilder();
    for (int next = in.read(); next != '\n'; next = in.read()) {
      if (next < 0) {
        throw new EOFException("the connection ended");
      }
      line.append((char) next);
    }
    return line.toString().stripTrailing();
  }

  /** A field's lines joined by commas; empty if there is none. */
  public String header(String name) {
    return fields.stream()
        .filter(field -> field.regionMatches(true, 0, name + ":", 0, name.length() + 1))
        .map(field -> field.substring(name.length() + 1).strip())
        .collect(Collectors.joining(", "));
  }

  /** A word of the start line, counted from 0. */
  String word(int index) {
    return startLine.split(" ")[index];
  }

  byte[] bytes() {
    StringBuilder text = new StringBuilder(startLine).append("\r\n");
    fields.forEach(field -> text.append(field).append("\r\n"));
    return text.append("\r\n").toString().getBytes(ISO_8859_1);
  }
}
