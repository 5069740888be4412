package covey.tests.harness;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The origin's answer to one request: a resource, a part of it, or word that it is unchanged. */
final class ScriptedResponse {
  private static final Pattern RANGE = Pattern.compile("bytes=(\\d{1,9})-(\\d{0,9})");

  private final Resource resource;
  private final List<String> fields;
  private final boolean headOnly;
  private int status;
  private int from;
  private int to;

  ScriptedResponse(HttpHead request, Resource resource) {
    this.resource = resource;
    fields = new ArrayList<>(resource.fields());
    status = resource.status();
    to = resource.body().length;
    String etag = new HttpHead("", fields).header("ETag");
    if (status == 200 && !etag.isEmpty()) {
      if (request.header("If-None-Match").contains(etag)) {
        status = 304;
      } else if (!fields.contains("Accept-Ranges: none")
          && List.of("", etag).contains(request.header("If-Range"))) {
        narrowTo(RANGE.matcher(request.header("Range")));
      }
    }
    boolean bodiless = status == 204 || status == 304;
    headOnly = bodiless || request.word(0).equals("HEAD");
    if (!bodiless) {
      fields.add(
          resource.isChunked() ? "Transfer-Encoding: chunked" : "Content-Length: " + (to - from));
    }
  }

  private void narrowTo(Matcher range) {
    if (!range.matches() || Integer.parseInt(range.group(1)) >= to) {
      return;
    }
    status = 206;
    from = Integer.parseInt(range.group(1));
    to = range.group(2).isEmpty() ? to : Math.min(to, Integer.parseInt(range.group(2)) + 1);
    fields.add("Content-Range: bytes " + from + "-" + (to - 1) + "/" + resource.body().length);
  }

  long bodyLength() {
    return headOnly ? 0 : to - from;
  }

  void writeTo(OutputStream out) throws IOException, InterruptedException {
    if (resource.gates().containsKey(Resource.BEFORE_HEAD)) {
      resource.gates().get(Resource.BEFORE_HEAD).pass();
    }
    out.write(new HttpHead("HTTP/1.1 " + status + " Scripted", fields).bytes());
    if (!headOnly) {
      int sent = from;
      for (Map.Entry<Integer, Gate> gate : resource.gates().subMap(from, to).entrySet()) {
        writePart(out, sent, gate.getKey());
        out.flush();
        gate.getValue().pass();
        sent = gate.getKey();
      }
      writePart(out, sent, to);
      writeFraming(out, "0\r\n\r\n");
    }
    out.flush();
  }

  private void writePart(OutputStream out, int start, int end) throws IOException {
    if (start < end) {
      writeFraming(out, Integer.toHexString(end - start) + "\r\n");
      out.write(resource.body(), start, end - start);
      writeFraming(out, "\r\n");
    }
  }

  private void writeFraming(OutputStream out, String framing) throws IOException {
    if (resource.isChunked()) {
      out.write(framing.getBytes(US_ASCII));
    }
  }
}
