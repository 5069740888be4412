package covey.proxy.downstream;

import covey.cache.BufferBudget;
import covey.cache.ByteSize;
import covey.cache.OpenFiles;
import java.net.InetAddress;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What clients may hold.
 *
 * @param perClient null for half of all connections, with no limit for a client on loopback
 * @param clientTimeout how long a client may be idle or stall
 * @param buffers the size of the node's {@link BufferBudget}
 */
public record Limits(
    int connections, @Nullable Integer perClient, Duration clientTimeout, ByteSize buffers) {
  public static final Duration DEFAULT_CLIENT_TIMEOUT = Duration.ofSeconds(60);
  private static final int MOST_BY_DEFAULT = 50_000;

  public static Limits standard() {
    return new Limits(
        Math.min(MOST_BY_DEFAULT, OpenFiles.limit() / 4 * 3),
        null,
        DEFAULT_CLIENT_TIMEOUT,
        BufferBudget.sizeFor(new ByteSize(0)));
  }

  int mostFor(InetAddress client) {
    if (perClient != null) {
      return perClient;
    }
    return client.isLoopbackAddress() ? Integer.MAX_VALUE : Math.max(1, connections / 2);
  }
}
