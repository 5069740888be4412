package covey.proxy.front;

import com.sun.management.UnixOperatingSystemMXBean;
import java.lang.management.ManagementFactory;

/**
 * How the process's limit on open files is shared out, so that clients cannot use up what their own
 * requests need. What no share names is left to the group, the disk, hot objects and the admin
 * port.
 *
 * @param clients for clients' connections, and the far ends of their tunnels and WebSockets
 * @param refused for connections that are kept open only to be told 503
 * @param origins for connections that carry requests to origins
 * @param neighbours the same for ICP neighbours
 */
public record Descriptors(int clients, int refused, int origins, int neighbours) {
  private static final int WHERE_UNKNOWN = 1 << 16;

  /** The limit of this process. */
  static int limit() {
    return ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
            && unix.getMaxFileDescriptorCount() > 0
        ? (int) Math.min(1 << 30, unix.getMaxFileDescriptorCount())
        : WHERE_UNKNOWN;
  }

  /** Shares out what this process has not opened yet. */
  public static Descriptors available() {
    long open =
        ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
            ? unix.getOpenFileDescriptorCount()
            : 0;
    return of(limit() - (int) Math.max(0, open));
  }

  static Descriptors of(int free) {
    int origins = Math.max(2, Math.min(8192, free / 8));
    int neighbours = Math.max(2, origins / 8);
    int refused = Math.max(2, Math.min(128, free / 64));
    int others = Math.max(64, free / 16);
    return new Descriptors(
        Math.max(2, free - origins - neighbours - refused - others), refused, origins, neighbours);
  }
}
