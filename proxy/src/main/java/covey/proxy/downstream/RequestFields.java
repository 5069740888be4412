package covey.proxy.downstream;

import covey.cache.message.Headers;
import java.util.EnumSet;
import java.util.Objects;
import java.util.Set;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/** Chooses the fields of a client's request that the cache and the origin get to see. */
public final class RequestFields {
  /** A client's word to this proxy alone. */
  public static final String PROXY_REDIRECT = "Proxy-Redirect";

  private static final Set<HttpHeader> REWRITTEN =
      EnumSet.of(HttpHeader.HOST, HttpHeader.CONTENT_LENGTH);

  /** The fields that most requests consist of, none of which needs a closer look. */
  private static final Set<HttpHeader> PLAIN =
      EnumSet.of(
          HttpHeader.ACCEPT,
          HttpHeader.ACCEPT_ENCODING,
          HttpHeader.ACCEPT_LANGUAGE,
          HttpHeader.CACHE_CONTROL,
          HttpHeader.COOKIE,
          HttpHeader.IF_MODIFIED_SINCE,
          HttpHeader.IF_NONE_MATCH,
          HttpHeader.RANGE,
          HttpHeader.REFERER,
          HttpHeader.USER_AGENT);

  private static final Set<HttpHeader> CLAIMS =
      EnumSet.of(
          HttpHeader.FORWARDED,
          HttpHeader.X_FORWARDED_FOR,
          HttpHeader.X_FORWARDED_HOST,
          HttpHeader.X_FORWARDED_PROTO);

  private RequestFields() {}

  /** The end-to-end fields, less the framing, {@code Host}, and claims about earlier proxies. */
  public static Headers endToEnd(HttpFields fields) {
    Headers.Builder kept = new Headers.Builder(fields.size());
    boolean plain = true;
    for (int i = 0; i < fields.size(); i++) {
      HttpField field = fields.getField(i);
      HttpHeader known = field.getHeader();
      if (PLAIN.contains(known)) {
        kept.add(field.getName(), field.getValue());
      } else if (!REWRITTEN.contains(known)
          && !isForwarding(field.getName())
          && !field.is(PROXY_REDIRECT)) {
        plain = false;
        kept.add(field.getName(), Objects.requireNonNullElse(field.getValue(), ""));
      }
    }
    return plain ? kept.build() : kept.build().endToEnd();
  }

  /** The claims about earlier proxies that a trusted one is believed in. */
  public static Headers claims(HttpFields fields) {
    Headers.Builder claims = new Headers.Builder(CLAIMS.size());
    for (HttpField field : fields) {
      if (CLAIMS.contains(field.getHeader())) {
        claims.add(field.getName(), Objects.requireNonNullElse(field.getValue(), ""));
      }
    }
    return claims.build();
  }

  /**
   * An origin believes these, and builds links from them. They are not in the key, so one client
   * could shape the page that all get. Gateways to CGI read an underscore as a hyphen.
   */
  private static boolean isForwarding(String name) {
    String hyphenated = name.replace('_', '-');
    return hyphenated.equalsIgnoreCase("Forwarded")
        || hyphenated.regionMatches(true, 0, "X-Forwarded-", 0, "X-Forwarded-".length());
  }
}
