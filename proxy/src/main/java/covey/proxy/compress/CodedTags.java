package covey.proxy.compress;

import covey.cache.message.Headers;
import covey.cache.message.Response;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The entity tags of bodies whose coding a node has changed. Each holds the origin's tag, so it is
 * the same on every node, and can be turned back for the cache or the origin to judge.
 */
final class CodedTags {
  private static final String IF_NONE_MATCH = "If-None-Match";
  private static final String MARK = "-covey-";
  private static final Pattern CODED =
      Pattern.compile("(?:W/)?(.*)" + MARK + "(w-)?(br|zstd|gzip|identity)(\"?)");

  private CodedTags() {}

  /** Only inflating gives the same bytes every time, so a compressed body's tag is weak. */
  static String of(String tag, Coding coding) {
    boolean weak = tag.startsWith("W/");
    String opaque = opaque(tag);
    int end = opaque.length() - (opaque.endsWith("\"") ? 1 : 0);
    return (weak || coding != Coding.IDENTITY ? "W/" : "")
        + opaque.substring(0, end)
        + MARK
        + (weak ? "w-" : "")
        + coding.token
        + opaque.substring(end);
  }

  /** A request's fields, with the origin's tags in its conditions. */
  static Headers forOrigin(Headers request, AcceptEncoding accepted) {
    return forOrigin(forOrigin(request, IF_NONE_MATCH, accepted.acceptable()), "If-Match", null);
  }

  private static Headers forOrigin(Headers request, String name, @Nullable Set<Coding> only) {
    String field = request.joined(name);
    if (field == null || !field.contains(MARK)) {
      return request;
    }
    List<String> tags = new ArrayList<>();
    for (String tag : Headers.split(field)) {
      Matcher coded = CODED.matcher(tag);
      Coding coding = coded.matches() ? Coding.named(coded.group(3)) : null;
      boolean ours = coding != null && (only == null || only.contains(coding));
      if (ours) {
        tags.add((coded.group(2) == null ? "" : "W/") + coded.group(1) + coded.group(4));
      }
      // A gzip body may have passed through as it was, from an origin that is another Covey.
      if (!ours || (coding == Coding.GZIP && only != null)) {
        tags.add(tag);
      }
    }
    return request.with(name, String.join(", ", tags));
  }

  /** Whether a 304 with these fields speaks of a body that the client has. */
  static boolean isKnown(Headers notModified, Headers request) {
    String tag = notModified.first("ETag");
    String field = request.joined(IF_NONE_MATCH);
    return tag == null || field == null || field.equals("*") || field.contains(opaque(tag));
  }

  /**
   * Gives a 304, which tells neither type nor coding, the tag by which the client knows the body.
   */
  static Response forClient(Response response, Headers request, AcceptEncoding accepted) {
    if (response.status() != 304 || isKnown(response.headers(), request)) {
      return response;
    }
    for (Coding coding : accepted.acceptable()) {
      Headers coded = CodedFields.ofNotModified(response.headers(), coding);
      if (isKnown(coded, request)) {
        return response.with(coded);
      }
    }
    return response;
  }

  private static String opaque(String tag) {
    return tag.startsWith("W/") ? tag.substring(2) : tag;
  }
}
