package covey.cache.codec;

import covey.cache.http.Freshness;
import covey.cache.http.StoredResponse;
import covey.cache.http.Variant;
import covey.cache.message.ForwardReason;
import covey.cache.message.Headers;
import covey.cache.message.Response;

/** A {@link StoredResponse} and its parts as bytes. */
public final class StoredResponseFormat {
  /**
   * The longest time in {@link Freshness}. A greater one would overflow as nanoseconds are added.
   */
  private static final long MOST_SECONDS = 1L << 31;

  private static final int USUAL_LINES = 32;

  private StoredResponseFormat() {}

  public static void write(Encoder out, StoredResponse head) {
    out.number(head.status());
    writeHeaders(out, head.headers());
    out.number(head.length()).number(head.version());
    writeVariant(out, head.variant());
    Freshness freshness = head.freshness();
    out.optional(freshness.refusal(), Encoder::constant)
        .number(freshness.lifetime())
        .number(freshness.staleWhileRevalidate())
        .number(freshness.staleIfError())
        .flag(freshness.alwaysValidate())
        .flag(freshness.neverStale())
        .flag(freshness.immutable())
        .flag(freshness.openToAuthorized())
        .flag(freshness.weakDate())
        .number(head.bornAt())
        .number(head.askedAt());
  }

  public static StoredResponse read(Decoder in) {
    return new StoredResponse(
        (int) in.between(100, 999),
        readHeaders(in),
        in.between(Response.UNKNOWN_LENGTH, Long.MAX_VALUE),
        in.number(),
        readVariant(in),
        new Freshness(
            in.optional(reason -> reason.constant(ForwardReason.class)),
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
