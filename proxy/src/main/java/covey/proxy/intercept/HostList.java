package covey.proxy.intercept;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.hc.core5.net.InetAddressUtils;

/** Hosts, each a name, an address, {@code *.NAME} for the names below one, or {@code *} for all. */
public final class HostList {
  public static final HostList NONE = new HostList(Set.of());

  static final String ALL = "*";
  static final String BELOW = "*.";

  private static final Pattern NAME =
      Pattern.compile("(?=.{1,253}$)([a-z0-9_-]{1,63}\\.)*(?![0-9]+$)[a-z0-9_-]{1,63}");

  private final Set<String> patterns;

  private HostList(Set<String> patterns) {
    this.patterns = patterns;
  }

  /**
   * Takes Squid's {@code .example.org} too, for a name and all below it.
   *
   * @throws IllegalArgumentException with a sentence that quotes the bad text
   */
  public static HostList of(List<String> written) {
    Set<String> patterns = new LinkedHashSet<>();
    for (String text : written) {
      String pattern = canonical(text.replaceFirst("^\\[(.*:.*)]$", "$1"));
      String name = pattern.replaceFirst("^\\*?\\.", "");
      if (!pattern.equals(ALL) && !isAddress(pattern) && !NAME.matcher(name).matches()) {
        throw new IllegalArgumentException(
            "'%s' is not a host in ASCII without a port, such as example.org or *.example.org"
                .formatted(text));
      }
      patterns.addAll(pattern.startsWith(".") ? List.of(name, BELOW + name) : List.of(pattern));
    }
    return new HostList(Collections.unmodifiableSet(patterns));
  }

  /** In lower case, without a final dot, and for an IPv6 address in one spelling. */
  static String canonical(String host) {
    String name = host.toLowerCase(Locale.ROOT);
    try {
      return InetAddressUtils.isIPv6(name) || InetAddressUtils.isIPv4MappedIPv6(name)
          ? InetAddress.getByName("[" + name + "]").getHostAddress()
          : name.substring(0, name.length() - (name.endsWith(".") ? 1 : 0));
    } catch (UnknownHostException malformed) {
      return name;
    }
  }

  static boolean isAddress(String host) {
    return InetAddressUtils.isIPv4(host) || InetAddressUtils.isIPv6Std(host);
  }

  /** The host is {@link #canonical}. */
  boolean covers(String host) {
    if (isAddress(host)) {
      return patterns.contains(host) || patterns.contains(ALL);
    }
    boolean listed = patterns.contains(host) || patterns.contains(ALL);
    for (int dot = host.indexOf('.'); dot >= 0 && !listed; dot = host.indexOf('.', dot + 1)) {
      listed = patterns.contains(ALL + host.substring(dot));
    }
    return listed && NAME.matcher(host).matches();
  }

  /** In the order in which they were written. */
  public List<String> patterns() {
    return new ArrayList<>(patterns);
  }
}
