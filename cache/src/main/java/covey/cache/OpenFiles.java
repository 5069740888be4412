package covey.cache;

import com.sun.management.UnixOperatingSystemMXBean;
import java.lang.management.ManagementFactory;

/** This process's file descriptors, where the system tells of them. */
public final class OpenFiles {
  private static final int LIMIT_WHERE_UNKNOWN = 1 << 16;

  private OpenFiles() {}

  public static int limit() {
    return ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
            && unix.getMaxFileDescriptorCount() > 0
        ? (int) Math.min(1 << 30, unix.getMaxFileDescriptorCount())
        : LIMIT_WHERE_UNKNOWN;
  }

  public static int count() {
    return ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
        ? (int) Math.max(0, unix.getOpenFileDescriptorCount())
        : 0;
  }
}
