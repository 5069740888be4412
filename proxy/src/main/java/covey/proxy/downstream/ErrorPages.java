package covey.proxy.downstream;

import java.nio.charset.StandardCharsets;
import java.util.Map;
import org.eclipse.jetty.util.StringUtil;
import org.jspecify.annotations.Nullable;

/**
 * The operator's pages for the errors that the proxy answers itself.
 *
 * @param byName HTML by a status such as {@code 502}, or a class such as {@code 5xx}. Each
 *     character stands for one byte.
 */
public record ErrorPages(Map<String, String> byName) {
  public static final ErrorPages NONE = new ErrorPages(Map.of());

  /** Null if there is no page for the status. The cause is in printable ASCII. */
  byte @Nullable [] page(int status, String cause) {
    String page = byName.getOrDefault(Integer.toString(status), byName.get(status / 100 + "xx"));
    return page == null
        ? null
        : page.replace("${status}", Integer.toString(status))
            .replace("${cause}", StringUtil.sanitizeXmlString(cause))
            .getBytes(StandardCharsets.ISO_8859_1);
  }
}
