package covey.app;

import covey.app.config.ConfigException;
import covey.proxy.Routing;
import covey.proxy.downstream.RequestFields;
import covey.proxy.route.Network;
import covey.proxy.route.ProxyError;
import covey.proxy.route.SyntheticRequest;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The request that {@code covey check} is asked to explain. */
final class ExplainOptions {
  private static final Pattern URL = Pattern.compile("(?i)(https?)://([^/?\\s]+)[!-~]*");

  @Option(
      names = "--explain",
      paramLabel = "URL",
      description = "Print the route, the rules and the key that a request for this URL gets.")
  private @Nullable String url;

  @Option(
      names = {"-H", "--header"},
      paramLabel = "'NAME: VALUE'",
      description = "A header field of that request. Repeat it for more.")
  private List<String> headers = new ArrayList<>();

  @Option(names = "--method", paramLabel = "METHOD", description = "Its method. Default: GET")
  private String method = "GET";

  @Option(
      names = "--client",
      paramLabel = "ADDRESS",
      description = "Its client. Default: 127.0.0.1")
  private String client = "127.0.0.1";

  /** Null if nothing is to be explained. */
  @Nullable Explanation explain(Routing routing) throws ConfigException {
    if (url == null) {
      return null;
    }
    String whole =
        (routing.isOneSite() && url.startsWith("/") ? "http://localhost" : "")
            + url.split("#", 2)[0];
    Matcher parts = URL.matcher(whole);
    InetAddress address = Network.literal(client);
    if (!parts.matches()) {
      throw new ConfigException(
          "--explain: '" + url + "' is not a whole URL in ASCII, such as http://example.org/a");
    }
    if (address == null) {
      throw new ConfigException("--client: '" + client + "' is not an address, such as 192.0.2.1");
    }
    HttpFields fields = fields();
    try {
      return Explanation.of(
          routing,
          new SyntheticRequest(
              method.toUpperCase(Locale.ROOT),
              whole,
              parts.group(2),
              parts.group(1).equalsIgnoreCase("https"),
              address,
              RequestFields.endToEnd(fields),
              RequestFields.claims(fields)));
    } catch (ProxyError refusal) {
      throw new ConfigException(
          "--explain: the node answers "
              + refusal.failure().status()
              + ": "
              + refusal.getMessage());
    }
  }

  private HttpFields fields() throws ConfigException {
    HttpFields.Mutable fields = HttpFields.build();
    for (String line : headers) {
      if (!line.matches("[\\w-]+:.*")) {
        throw new ConfigException("--header: '" + line + "' is not of the form 'Name: value'");
      }
      String[] parts = line.split(":", 2);
      fields.add(parts[0], parts[1].strip());
    }
    return fields;
  }
}
