package covey.cache.http;

import covey.cache.Sha256;
import covey.cache.message.Headers;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;

/**
 * A request's header values in the form that {@code Vary} compares (RFC 9111 section 4.1). All but
 * the short {@code Accept-*} values are digests, so no credential is stored or sent to a peer.
 */
public final class SelectingHeaders {
  private static final Set<String> PREFERENCES =
      Set.of("accept-encoding", "accept-language", "accept-charset");
  private static final Set<String> NOT_LISTS =
      Set.of("cookie", "authorization", "user-agent", "referer");
  private static final int LONGEST_PLAIN = 128;
  private static final int DIGEST_BYTES = 18;

  private final Headers fields;
  private final boolean normalised;

  private SelectingHeaders(Headers fields, boolean normalised) {
    this.fields = fields;
    this.normalised = normalised;
  }

  public static SelectingHeaders of(Headers request) {
    return new SelectingHeaders(request, false);
  }

  /** The inverse of {@link #export}. */
  public static SelectingHeaders imported(Headers exported) {
    return new SelectingHeaders(exported, true);
  }

  /** Every field's value, for a peer that knows which of them matter. */
  public Headers export() {
    if (normalised) {
      return fields;
    }
    Map<String, StringJoiner> lines = new LinkedHashMap<>();
    for (int i = 0; i < fields.size(); i++) {
      String name = fields.name(i).toLowerCase(Locale.ROOT);
      lines.computeIfAbsent(name, first -> new StringJoiner(", ")).add(fields.value(i));
    }
    Headers.Builder all = new Headers.Builder(lines.size());
    lines.forEach((name, value) -> all.add(name, normalise(name, value.toString())));
    return all.build();
  }

  /** The value of a field, named in lower case. Only an absent field gives the empty string. */
  String value(String name) {
    String value = fields.joined(name);
    if (value == null || normalised) {
      return value == null ? "" : value;
    }
    return normalise(name, value);
  }

  private static String normalise(String name, String value) {
    if (PREFERENCES.contains(name)) {
      String sorted = sorted(value);
      return sorted.length() <= LONGEST_PLAIN ? "=" + sorted : digest(sorted);
    }
    return digest(NOT_LISTS.contains(name) ? value : String.join(",", Headers.split(value)));
  }

  /** Case, spaces and order mean nothing in a list of weighted preferences. */
  private static String sorted(String preferences) {
    List<String> members = Headers.split(preferences.toLowerCase(Locale.ROOT));
    members.replaceAll(member -> member.replace(" ", "").replace("\t", ""));
    Collections.sort(members);
    return String.join(",", members);
  }

  private static String digest(String value) {
    byte[] hash = Sha256.newDigest().digest(value.getBytes(StandardCharsets.UTF_8));
    return "#" + Base64.getEncoder().encodeToString(Arrays.copyOf(hash, DIGEST_BYTES));
  }
}
