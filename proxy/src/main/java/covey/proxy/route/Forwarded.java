package covey.proxy.route;

import covey.cache.message.Headers;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** A fact about the client that a route can pass on to its origins. */
public enum Forwarded {
  FOR,
  HOST,
  PROTO;

  /** {@code X-Forwarded-*} and {@code Forwarded} (RFC 7239), for the facts that are given. */
  static Headers fields(List<String> chain, @Nullable String host, @Nullable String proto) {
    Headers.Builder fields = new Headers.Builder(4);
    StringJoiner elements = new StringJoiner(", ");
    for (String address : chain) {
      elements.add(address.contains(":") ? "for=\"[" + address + "]\"" : "for=" + address);
    }
    StringJoiner standard = new StringJoiner(";");
    if (!chain.isEmpty()) {
      fields.add("X-Forwarded-For", String.join(", ", chain));
      standard.add(elements.toString());
    }
    if (host != null) {
      fields.add("X-Forwarded-Host", host);
      standard.add("host=\"" + host + "\"");
    }
    if (proto != null) {
      fields.add("X-Forwarded-Proto", proto);
      standard.add("proto=" + proto);
    }
    if (standard.length() > 0) {
      fields.add("Forwarded", standard.toString());
    }
    return fields.build();
  }
}
