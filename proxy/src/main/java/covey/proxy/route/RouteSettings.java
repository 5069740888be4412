package covey.proxy.route;

import covey.proxy.rule.Rule;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One route, as an operator wrote it.
 *
 * @param hosts names in lower case, perhaps starting with {@code *.}; empty for all
 * @param path a prefix that does not end in a slash; empty for all
 * @param origins at least one
 */
public record RouteSettings(
    List<String> hosts,
    String path,
    boolean stripPath,
    List<URI> origins,
    boolean keepHost,
    Set<Forwarded> forwarded,
    @Nullable HealthCheck healthCheck,
    List<Rule> rules) {

  /** The target is asked below each origin's own path. */
  public record HealthCheck(String target, Duration interval) {}
}
