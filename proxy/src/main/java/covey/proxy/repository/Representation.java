package covey.proxy.repository;

import covey.cache.http.ContentRange;
import covey.cache.http.Validators;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a response says of which bytes it stands for.
 *
 * @param modified only a date that is old enough to name the body
 * @param length of the whole body
 */
record Representation(
    @Nullable String etag, @Nullable String modified, long length, @Nullable String type) {

  static Representation of(Response response) {
    Headers fields = response.headers();
    ContentRange part = response.status() == 206 ? ContentRange.of(response) : null;
    long declared = response.status() == 200 ? response.length() : Response.UNKNOWN_LENGTH;
    return new Representation(
        fields.first("ETag"),
        Validators.strong(fields.without("ETag")),
        part == null ? declared : part.wholeLength(),
        fields.first("Content-Type"));
  }

  boolean hasValidator() {
    return etag != null || modified != null;
  }

  /** Login pages of one length differ all the same, by the tokens in their forms. */
  boolean isIdentifiable() {
    return etag != null || (hasLength() && (modified != null || !isPage()));
  }

  /** Equal for two clients only if the origin has the same bytes for both. */
  List<String> identity() {
    return etag != null
        ? List.of(etag)
        : List.of(String.valueOf(modified), Long.toString(length), String.valueOf(type));
  }

  /**
   * Whether the answer to a GET is what the answer to a HEAD announced. Either may lack a field,
   * and only the GET may be compressed, which changes the length and marks the tag.
   */
  boolean isSentAs(Representation sent, boolean encoded) {
    if (etag != null && sent.etag != null) {
      return opaque(etag).equals(opaque(sent.etag))
          || (encoded && opaque(sent.etag).startsWith(opaque(etag)));
    }
    if (isPage() != sent.isPage()
        || (modified != null && sent.modified != null && !modified.equals(sent.modified))) {
      return false;
    }
    return (hasLength() && sent.hasLength() && !encoded)
        ? length == sent.length
        : Objects.equals(type, sent.type);
  }

  /** Whether a file of the same length has come, and no page. */
  boolean isAsLongAs(Representation sent) {
    return hasLength() && length == sent.length && !sent.isPage();
  }

  private boolean hasLength() {
    return length != Response.UNKNOWN_LENGTH;
  }

  private boolean isPage() {
    return type != null && type.toLowerCase(Locale.ROOT).contains("html");
  }

  private static String opaque(String tag) {
    return tag.replaceFirst("^W/", "").replace("\"", "");
  }
}
