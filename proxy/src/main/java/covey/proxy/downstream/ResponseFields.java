package covey.proxy.downstream;

import covey.cache.message.CacheStatus;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import java.nio.BufferOverflowException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http.PreEncodedHttpField;
import org.jspecify.annotations.Nullable;

/**
 * A response's fields as Jetty writes them: the origin's, then {@code Age}, {@code Via}, {@code
 * Cache-Status} and the length. Those of a busy object are encoded once for each second of its age.
 */
public final class ResponseFields {
  /** Encoding costs as much as it saves on about so many hits. */
  private static final int HITS_WORTH_ENCODING = 16;

  private final String member;
  private final String hop;

  private record Encoded(
      ResponseFields owner,
      CacheStatus outcome,
      long length,
      Set<String> settled,
      List<HttpField> fields) {}

  /** What is noted with a hot object's headers. Threads may miscount, which only costs time. */
  private static final class Memo {
    long second;
    int hits;
    volatile @Nullable Encoded encoded;
  }

  public ResponseFields(String name, Via via) {
    member = CacheStatus.member(name);
    hop = via.received(HttpVersion.HTTP_1_1);
  }

  /**
   * The length is the {@code Content-Length} to send, unless it is unknown. The settled fields stay
   * as the response has them.
   */
  List<HttpField> of(Response response, long length, Set<String> settled) {
    Headers headers = response.headers();
    CacheStatus outcome = response.outcome();
    if (outcome.source() != CacheStatus.Source.LOCAL) {
      return build(headers, outcome, length, settled);
    }
    if (!(headers.memo() instanceof Memo memo)) {
      headers.memo(new Memo());
      return build(headers, outcome, length, settled);
    }
    Encoded encoded = memo.encoded;
    if (encoded != null
        && encoded.owner() == this
        && encoded.length() == length
        && encoded.settled().equals(settled)
        && encoded.outcome().equals(outcome)) {
      return encoded.fields();
    }
    List<HttpField> fields = build(headers, outcome, length, settled);
    if (memo.second != outcome.ageSeconds()) {
      memo.second = outcome.ageSeconds();
      memo.hits = 0;
      memo.encoded = null;
    } else if (++memo.hits >= HITS_WORTH_ENCODING) {
      fields.replaceAll(ResponseFields::preEncoded);
      memo.encoded = new Encoded(this, outcome, length, settled, fields);
    }
    return fields;
  }

  HttpFields interim(Headers headers) {
    return verbatim(headers).add(verbatim("Via", hop));
  }

  private List<HttpField> build(
      Headers headers, CacheStatus outcome, long length, Set<String> settled) {
    boolean aged = outcome.ageSeconds() != CacheStatus.NO_AGE && !settled.contains("Age");
    boolean via = !outcome.isSynthetic() && !settled.contains("Via");
    boolean status = !outcome.isSynthetic() && !settled.contains("Cache-Status");
    List<HttpField> fields = new ArrayList<>(headers.size() + 4);
    for (int i = 0; i < headers.size(); i++) {
      String name = headers.name(i);
      boolean replaced =
          (via && name.equalsIgnoreCase("Via"))
              || (status && name.equalsIgnoreCase("Cache-Status"))
              || (aged && name.equalsIgnoreCase("Age"));
      if (!replaced) {
        fields.add(verbatim(name, headers.value(i)));
      }
    }
    if (aged) {
      fields.add(verbatim("Age", Long.toString(outcome.ageSeconds())));
    }
    if (via) {
      fields.add(extended(headers, "Via", hop));
    }
    if (status) {
      fields.add(extended(headers, "Cache-Status", outcome.cacheStatus(member)));
    }
    if (length != Response.UNKNOWN_LENGTH) {
      fields.add(new HttpField.LongValueHttpField(HttpHeader.CONTENT_LENGTH, length));
    }
    return fields;
  }

  /** Jetty also encodes for HTTP/2, into a buffer that is too small for unusual characters. */
  private static HttpField preEncoded(HttpField field) {
    try {
      return new PreEncodedHttpField(field.getHeader(), field.getName(), field.getValue());
    } catch (BufferOverflowException e) {
      return field;
    }
  }

  private static HttpField extended(Headers headers, String name, String last) {
    String earlier = headers.joined(name);
    return verbatim(name, earlier == null || earlier.isEmpty() ? last : earlier + ", " + last);
  }

  static HttpFields.Mutable verbatim(Headers headers) {
    HttpFields.Mutable fields = HttpFields.build();
    for (int i = 0; i < headers.size(); i++) {
      fields.add(verbatim(headers.name(i), headers.value(i)));
    }
    return fields;
  }

  /** A field that Jetty does not recognise, and so does not respell. */
  private static HttpField verbatim(String name, String value) {
    return new HttpField(null, oneLine(name), oneLine(value));
  }

  /** Jetty does not check pre-encoded fields, and stored ones need not have come from a parser. */
  private static String oneLine(String text) {
    return text.replace('\r', ' ').replace('\n', ' ');
  }
}
