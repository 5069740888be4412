package covey.proxy.downstream;

import static java.nio.charset.StandardCharsets.UTF_8;

import covey.cache.message.Headers;
import java.net.URLEncoder;
import org.eclipse.jetty.http.HttpVersion;

/** This node's member of {@code Via} (RFC 9110 section 7.6.3), by which it also notices loops. */
public final class Via {
  private final String pseudonym;
  private final String http10;
  private final String http11;
  private final String http2;

  public Via(String name) {
    pseudonym = token(name);
    http10 = "1.0 " + pseudonym;
    http11 = "1.1 " + pseudonym;
    http2 = "2 " + pseudonym;
  }

  /** Escapes what a token cannot hold, so that different names stay different. */
  private static String token(String name) {
    return URLEncoder.encode(name, UTF_8);
  }

  /** The member for a message that arrived in this version. */
  public String received(HttpVersion version) {
    return switch (version) {
      case HTTP_1_0 -> http10;
      case HTTP_2 -> http2;
      default -> http11;
    };
  }

  /** Whether a message has been through this node. */
  public boolean isIn(Headers headers) {
    for (String member : headers.list("Via")) {
      String[] words = member.split("[ \t]+", 3);
      if (words.length > 1 && words[1].equals(pseudonym)) {
        return true;
      }
    }
    return false;
  }
}
