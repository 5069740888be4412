package covey.cache.http;

import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;

/**
 * What one client is sent of a complete response, given its method, conditions and ranges (RFC 9110
 * section 13.2.2).
 *
 * @param parts the content, in order; none if there is no body
 */
public record ResponsePlan(int status, Headers headers, long length, List<Part> parts) {
  private static final Set<String> NOT_IN_304 =
      Headers.names("Content-Type", "Content-Encoding", "Content-Language", "Content-Range");

  /** Fields that describe the content of the whole response, and so not that of a 206. */
  private static final Set<String> NOT_IN_206 =
      Headers.names("Content-Range", "Content-MD5", "Content-Digest");

  /** Some text of a multipart body, perhaps none, and then some bytes of the response's body. */
  public record Part(String text, Span span) {}

  public static ResponsePlan to(Request request, StoredResponse head) {
    Headers asked = request.headers();
    Headers headers = head.headers();
    if (!request.isGet() && !request.isHead()) {
      return whole(head); // The origin has judged the conditions of a write.
    }
    if (head.status() / 100 == 2 && Validators.isNotModified(asked, headers)) {
      return notModified(headers);
    }
    if (request.isHead()) {
      return new ResponsePlan(head.status(), headers, head.length(), List.of());
    }
    List<ByteRange> ranges = ByteRange.of(asked);
    boolean rangesApply =
        !ranges.isEmpty()
            && head.status() == 200
            && head.length() > 0
            && Validators.allowsRange(asked, head);
    return rangesApply ? partial(ranges, head) : whole(head);
  }

  /** The 304 for a response with these fields. */
  public static ResponsePlan notModified(Headers headers) {
    return new ResponsePlan(
        304, headers.only(name -> !NOT_IN_304.contains(name)), Response.UNKNOWN_LENGTH, List.of());
  }

  /** From the first byte of the response's body that this needs to the last. */
  public Span reach() {
    if (parts.size() <= 1) {
      return parts.isEmpty() ? Span.NOTHING : parts.get(0).span();
    }
    return new Span(parts.get(0).span().start(), parts.get(parts.size() - 1).span().end());
  }

  private static ResponsePlan whole(StoredResponse head) {
    return new ResponsePlan(
        head.status(), head.headers(), head.length(), List.of(new Part("", head.body())));
  }

  private static ResponsePlan partial(List<ByteRange> ranges, StoredResponse head) {
    long length = head.length();
    List<Span> spans =
        ranges.stream().map(range -> range.within(length)).filter(s -> !s.isEmpty()).toList();
    if (spans.isEmpty()) {
      Headers date = head.headers().only("Date"::equalsIgnoreCase);
      return new ResponsePlan(416, date.with("Content-Range", "bytes */" + length), 0, List.of());
    }
    if (spans.size() == 1) {
      Span span = spans.get(0);
      Headers headers = ofPart(head).with("Content-Range", new ContentRange(span, length).field());
      return new ResponsePlan(206, headers, span.length(), List.of(new Part("", span)));
    }
    for (int i = 1; i < spans.size(); i++) {
      if (spans.get(i).start() < spans.get(i - 1).end()) {
        return whole(head); // Ranges that overlap or run backwards may be ignored (section 14.2).
      }
    }
    // Clients would take a coding to be that of the multipart body, and fail to undo it.
    return head.headers().has("Content-Encoding") ? whole(head) : multipart(spans, head);
  }

  private static Headers ofPart(StoredResponse head) {
    return head.headers().only(name -> !NOT_IN_206.contains(name));
  }

  private static ResponsePlan multipart(List<Span> spans, StoredResponse head) {
    String boundary = "covey-" + HexFormat.of().toHexDigits(head.version());
    String type = head.headers().first("Content-Type");
    List<Part> parts = new ArrayList<>();
    for (Span span : spans) {
      String text =
          ("\r\n--" + boundary + "\r\n")
              + (type == null ? "" : "Content-Type: " + type + "\r\n")
              + ("Content-Range: " + new ContentRange(span, head.length()).field() + "\r\n\r\n");
      parts.add(new Part(text, span));
    }
    long end = spans.get(spans.size() - 1).end();
    parts.add(new Part("\r\n--" + boundary + "--\r\n", new Span(end, end)));
    Headers headers =
        ofPart(head).with("Content-Type", "multipart/byteranges; boundary=" + boundary);
    long length = parts.stream().mapToLong(p -> p.text().length() + p.span().length()).sum();
    return new ResponsePlan(206, headers, length, parts);
  }
}
