package covey.cache.http;

import covey.cache.message.Headers;
import covey.cache.message.Response;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Entity tags, modification dates, and the conditions built on them (RFC 9110 8.8 and 13). */
public final class Validators {
  private static final Set<String> CLIENT_CONDITIONS =
      Headers.names("If-None-Match", "If-Modified-Since", "If-Range", "Range");

  private Validators() {}

  public static boolean any(Headers response) {
    return response.has("ETag") || response.has("Last-Modified");
  }

  /**
   * The value for {@code If-Range}: a strong tag, or without any tag a date that is at least a
   * second older than the response (sections 8.8.2.2 and 13.1.5).
   */
  public static @Nullable String strong(Headers response) {
    String tag = response.first("ETag");
    if (tag != null) {
      return tag.length() >= 2 && tag.startsWith("\"") && tag.endsWith("\"") ? tag : null;
    }
    return strongDate(response);
  }

  static @Nullable String strongDate(StoredResponse stored) {
    return stored.freshness().weakDate() ? null : strongDate(stored.headers());
  }

  private static @Nullable String strongDate(Headers response) {
    String modified = response.first("Last-Modified");
    long at = HttpDate.parse(modified);
    return at != HttpDate.INVALID && HttpDate.parse(response.first("Date")) > at ? modified : null;
  }

  /** Whether a request has a condition that only the origin may judge (RFC 9111 section 4.3.2). */
  public static boolean areForOrigin(Headers request) {
    return request.has("If-Match") || request.has("If-Unmodified-Since");
  }

  /** The request without its conditions and range, which the cache answers itself. */
  public static Headers unconditional(Headers request) {
    return request.only(name -> !CLIENT_CONDITIONS.contains(name));
  }

  /** The conditions that ask whether a stored response still holds (RFC 9111 section 4.3.1). */
  public static Headers conditions(Headers stored) {
    Headers.Builder conditions = new Headers.Builder(2);
    String tag = stored.first("ETag");
    String modified = stored.first("Last-Modified");
    if (tag != null) {
      conditions.add("If-None-Match", tag);
    }
    if (modified != null) {
      conditions.add("If-Modified-Since", modified);
    }
    return conditions.build();
  }

  /** Whether a 304 speaks of the stored response (RFC 9111 section 4.3.4). */
  public static boolean confirms(Headers notModified, Headers stored) {
    String tag = notModified.first("ETag");
    String storedTag = stored.first("ETag");
    if (tag != null && storedTag != null) {
      return opaque(tag).equals(opaque(storedTag));
    }
    return agrees("Last-Modified", notModified, stored);
  }

  /** Whether a 206 that answered {@code If-Range} is a part of the stored body. */
  public static boolean continues(Headers partial, long wholeLength, StoredResponse stored) {
    Headers headers = stored.headers();
    // A 206 may leave the coding out (section 15.3.7). But so does an origin that compresses whole
    // responses alone, under one tag, and then only the length tells the two bodies apart.
    boolean sameCoding =
        partial.list("Content-Encoding").equals(headers.list("Content-Encoding"))
            || (!partial.has("Content-Encoding") && stored.hasLength());
    return stored.isResumable()
        && stored.variant().accountsFor(partial)
        && Objects.equals(partial.first("ETag"), headers.first("ETag"))
        && (headers.has("ETag") || agrees("Last-Modified", partial, headers))
        && sameCoding
        && (!stored.hasLength() || stored.length() == wholeLength);
  }

  /** Whether an answer to HEAD describes the stored body (RFC 9111 section 4.3.5). */
  public static boolean describes(Response head, StoredResponse stored) {
    return head.status() == stored.status()
        && stored.variant().accountsFor(head.headers())
        && Stream.of("ETag", "Last-Modified", "Content-Encoding")
            .allMatch(
                name ->
                    !head.headers().has(name)
                        || Objects.equals(head.headers().first(name), stored.headers().first(name)))
        && (head.length() == Response.UNKNOWN_LENGTH || head.length() == stored.length());
  }

  /** Whether the client already has this response (sections 13.1.2 and 13.1.3). */
  public static boolean isNotModified(Headers request, Headers response) {
    String known = request.joined("If-None-Match");
    if (known != null) {
      String tag = response.first("ETag");
      return known.equals(tag)
          || known.equals("*")
          || (tag != null && tags(known).stream().anyMatch(t -> opaque(t).equals(opaque(tag))));
    }
    long since = HttpDate.parse(request.joined("If-Modified-Since"));
    if (since == HttpDate.INVALID) {
      return false;
    }
    long modified =
        HttpDate.parse(response.first(response.has("Last-Modified") ? "Last-Modified" : "Date"));
    return modified != HttpDate.INVALID && modified <= since;
  }

  /** Whether the client's {@code If-Range}, if it sent one, lets its range apply. */
  static boolean allowsRange(Headers request, StoredResponse stored) {
    String condition = request.joined("If-Range");
    return condition == null
        || (stored.isResumable() && condition.equals(strong(stored.headers())))
        || condition.equals(strongDate(stored));
  }

  /** Splits a list of entity tags, in which a backslash is an ordinary character. */
  private static List<String> tags(String list) {
    return Headers.split(list.replace("\\", "\\\\")).stream()
        .map(tag -> tag.replace("\\\\", "\\"))
        .toList();
  }

  private static boolean agrees(String name, Headers one, Headers other) {
    return !one.has(name) || !other.has(name) || Objects.equals(one.first(name), other.first(name));
  }

  private static String opaque(String tag) {
    return tag.startsWith("W/") ? tag.substring(2) : tag;
  }
}
