package covey.cache.binary;

import covey.cache.http.Head;
import covey.cache.http.Terms;
import covey.cache.http.Variant;
import covey.cache.message.Headers;
import covey.cache.message.Reason;
import covey.cache.message.Response;

/** A {@link Head} and its parts as bytes. */
public final class HeadFormat {
  /** The longest time in {@link Terms}. A greater one would overflow as nanoseconds are added. */
  private static final long MOST_SECONDS = 1L << 31;

  private static final int USUAL_LINES = 32;

  private HeadFormat() {}

  public static void write(Encoder out, Head head) {
    out.number(head.status());
    writeHeaders(out, head.headers());
    out.number(head.length()).number(head.version());
    writeVariant(out, head.variant());
    Terms terms = head.terms();
    out.optional(terms.refusal(), Encoder::constant)
        .number(terms.lifetime())
        .number(terms.staleWhileRevalidate())
        .number(terms.staleIfError())
        .flag(terms.alwaysValidate())
        .flag(terms.neverStale())
        .flag(terms.immutable())
        .flag(terms.openToAuthorized())
        .flag(terms.weakDate())
        .number(head.bornAt())
        .number(head.askedAt());
  }

  public static Head read(Decoder in) {
    return new Head(
        (int) in.between(100, 999),
        readHeaders(in),
        in.between(Response.UNKNOWN_LENGTH, Long.MAX_VALUE),
        in.number(),
        readVariant(in),
        new Terms(
            in.optional(reason -> reason.constant(Reason.class)),
            in.between(0, MOST_SECONDS),
            in.between(-1, MOST_SECONDS),
            in.between(-1, MOST_SECONDS),
            in.flag(),
            in.flag(),
            in.flag(),
            in.flag(),
            in.flag()),
        in.number(),
        in.number());
  }

  public static void writeHeaders(Encoder out, Headers headers) {
    out.number(headers.size());
    for (int i = 0; i < headers.size(); i++) {
      out.text(headers.name(i)).text(headers.value(i));
    }
  }

  public static Headers readHeaders(Decoder in) {
    int lines = in.count();
    Headers.Builder headers = new Headers.Builder(Math.min(lines, USUAL_LINES));
    for (int i = 0; i < lines; i++) {
      headers.add(line(in), line(in));
    }
    return headers.build();
  }

  private static String line(Decoder in) {
    String text = in.text();
    if (text.indexOf('\r') >= 0 || text.indexOf('\n') >= 0) {
      throw new IllegalArgumentException("a header holds a line break");
    }
    return text;
  }

  public static void writeVariant(Encoder out, Variant variant) {
    out.list(variant.names(), Encoder::text).list(variant.values(), Encoder::text);
  }

  public static Variant readVariant(Decoder in) {
    Variant variant = new Variant(in.list(Decoder::text), in.list(Decoder::text));
    return variant.names().isEmpty() ? Variant.ANY : variant;
  }
}
