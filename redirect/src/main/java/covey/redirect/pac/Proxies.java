package covey.redirect.pac;

import covey.cluster.group.Member;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;

/** Which members a client may use. */
public final class Proxies {
  /** Leaves no room for anything that a script or a list would read as more than an address. */
  private static final Pattern URL =
      Pattern.compile("https?://([\\w.-]{1,255}|\\[[0-9a-fA-F:.]{2,45}\\])(:\\d{1,5})?/?");

  private Proxies() {}

  /** Whether this is a scheme, a host, perhaps a port, and nothing more. */
  public static boolean isAddress(String url) {
    return URL.matcher(url).matches();
  }

  /** The caches that serve clients, in the order that breaks ties between homes. */
  public static List<Member> among(Collection<Member> members) {
    return members.stream()
        .filter(member -> member.role() == Member.Role.CACHE)
        .filter(member -> isAddress(member.url()))
        .sorted(Comparator.comparingLong(member -> member.id().value()))
        .toList();
  }
}
