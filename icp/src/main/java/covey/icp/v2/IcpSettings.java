package covey.icp.v2;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Whom a node asks and answers by ICP.
 *
 * @param multicast where queries go and are also heard; null asks each neighbour by itself
 * @param allowed who gets an answer, besides loopback and the neighbours
 */
public record IcpSettings(
    List<Neighbour> neighbours,
    @Nullable InetSocketAddress multicast,
    Predicate<InetAddress> allowed,
    Duration timeout) {

  boolean answers(InetAddress asker) {
    return asker.isLoopbackAddress()
        || neighbours.stream().anyMatch(neighbour -> neighbour.icp().getAddress().equals(asker))
        || allowed.test(asker);
  }
}
