package covey.proxy.rule;

import covey.cache.message.Headers;
import java.net.InetAddress;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A request, as rules see it.
 *
 * @param host in lower case, without a port
 * @param path in the one spelling that patterns are written for
 * @param target the path and the query, as the client sent them
 * @param client its address, by the word of a trusted proxy if it came through one; null if unknown
 */
public record RuleInput(
    String method,
    String scheme,
    String host,
    String path,
    String target,
    Headers headers,
    Supplier<@Nullable InetAddress> client,
    long id) {
  /** Raw, and empty if there is none. */
  String query() {
    int mark = target.indexOf('?');
    return mark < 0 ? "" : target.substring(mark + 1);
  }

  /** What a rule's variable stands for. */
  public String valueOf(Template.Variable variable) {
    return switch (variable) {
      case HOST -> host;
      case TARGET -> target;
      case SCHEME -> scheme;
      case CLIENT ->
          Optional.ofNullable(client.get())
              .map(address -> address.getHostAddress().split("%", 2)[0])
              .orElse("unknown");
      case ID -> HexFormat.of().toHexDigits(id);
    };
  }

  public RuleInput withPath(String other) {
    return new RuleInput(method, scheme, host, other, target, headers, client, id);
  }
}
