package covey.cache.binary;

import covey.cache.http.Head;
import covey.cache.http.Terms;
import covey.cache.http.Variant;
import covey.cache.message.Headers;
import covey.cache.message.Reason;

/** A {@link Head} and its parts as bytes. */
public final class HeadFormat {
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
        .number(head.bornAt())
        .number(head.askedAt());
  }

  public static Head read(Decoder in) {
    return new Head(
        in.upTo(999),
        readHeaders(in),
        in.number(),
        in.number(),
        readVariant(in),
        new Terms(
            in.optional(reason -> reason.constant(Reason.class)),
            in.number(),
            in.number(),
            in.number(),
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
    Headers.Builder headers = new Headers.Builder(lines);
    for (int i = 0; i < lines; i++) {
      headers.add(in.text(), in.text());
    }
    return headers.build();
  }

  public static void writeVariant(Encoder out, Variant variant) {
    out.list(variant.names(), Encoder::text).list(variant.values(), Encoder::text);
  }

  public static Variant readVariant(Decoder in) {
    Variant variant = new Variant(in.list(Decoder::text), in.list(Decoder::text));
    return variant.names().isEmpty() ? Variant.ANY : variant;
  }
}
