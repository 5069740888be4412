package covey.proxy.route;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A range of addresses, such as {@code 10.0.0.0/8} or {@code 10.0.0.0/255.0.0.0}. */
public final class Network {
  private static final String OCTET = "(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
  private static final String IPV4 = "(?:" + OCTET + "\\.){3}" + OCTET;
  private static final Pattern FORM =
      Pattern.compile(
          "(" + IPV4 + "|\\p{XDigit}*:[\\p{XDigit}:.]+)(?:/(\\d{1,3})|/(" + IPV4 + "))?");

  private final byte[] address;
  private final int bits;

  private Network(byte[] address, int bits) {
    this.address = address;
    this.bits = bits;
  }

  /** Takes an address with an optional prefix length or netmask, and never looks a name up. */
  public static Network parse(String text) {
    String complaint = "'" + text + "' is not an address or a network, such as 10.0.0.0/8";
    Matcher parts = FORM.matcher(text);
    if (!parts.matches()) {
      throw new IllegalArgumentException(complaint);
    }
    byte[] address;
    try {
      String literal = parts.group(1);
      address =
          InetAddress.getAllByName(literal.contains(":") ? "[" + literal + "]" : literal)[0]
              .getAddress();
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException(complaint, e);
    }
    int most = address.length * Byte.SIZE;
    int bits = parts.group(2) == null ? most : Integer.parseInt(parts.group(2));
    if (bits > most || (parts.group(3) != null && most != Integer.SIZE)) {
      throw new IllegalArgumentException(complaint);
    }
    return new Network(address, parts.group(3) == null ? bits : prefixLength(parts.group(3), text));
  }

  private static int prefixLength(String netmask, String network) {
    int mask =
        Arrays.stream(netmask.split("\\."))
            .mapToInt(Integer::parseInt)
            .reduce(0, (high, octet) -> (high << Byte.SIZE) | octet);
    if (Integer.bitCount(mask) != Integer.numberOfLeadingZeros(~mask)) {
      throw new IllegalArgumentException(
          "'"
              + network
              + "' has a netmask that is not contiguous: its ones must come first, as in 255.255.240.0");
    }
    return Integer.bitCount(mask);
  }

  public boolean isOneAddress() {
    return bits == address.length * Byte.SIZE;
  }

  /** The address that a host spells out in the usual way, if it does. Never looks a name up. */
  public static @Nullable InetAddress literal(String host) {
    try {
      return FORM.matcher(host).matches()
          ? InetAddress.getAllByName(host.contains(":") ? "[" + host + "]" : host)[0]
          : null;
    } catch (UnknownHostException malformed) {
      return null;
    }
  }

  public boolean contains(byte[] other) {
    if (other.length != address.length) {
      return false;
    }
    int at = Arrays.mismatch(address, other);
    if (at < 0) {
      return true;
    }
    int sameBits = Integer.numberOfLeadingZeros((address[at] ^ other[at]) << 24);
    return at * Byte.SIZE + sameBits >= bits;
  }

  public static boolean anyContains(List<Network> networks, InetAddress address) {
    byte[] bytes = address.getAddress();
    for (Network network : networks) {
      if (network.contains(bytes)) {
        return true;
      }
    }
    return false;
  }
}
