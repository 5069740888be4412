package covey.proxy.front;

import com.sun.management.UnixOperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What clients may hold.
 *
 * @param perClient null for half of all connections, with no limit for a client on loopback
 * @param clientTimeout how long a client may be idle or stall
 */
public record Limits(int connections, @Nullable Integer perClient, Duration clientTimeout) {
  public static final Duration DEFAULT_CLIENT_TIMEOUT = Duration.ofSeconds(60);
  private static final int MOST_BY_DEFAULT = 50_000;

  public static Limits standard() {
    long files =
        ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
            ? unix.getMaxFileDescriptorCount()
            : -1;
    // The other descriptors are for origins, peers and the disk.
    long connections = files > 0 ? Math.min(MOST_BY_DEFAULT, files / 4 * 3) : MOST_BY_DEFAULT;
    return new Limits((int) connections, null, DEFAULT_CLIENT_TIMEOUT);
  }

  int mostFor(InetAddress client) {
    if (perClient != null) {
      return perClient;
    }
    return client.isLoopbackAddress() ? Integer.MAX_VALUE : Math.max(1, connections / 2);
  }
}
