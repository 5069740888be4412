package covey.proxy;

import covey.proxy.origin.Parent;
import covey.proxy.tls.Trust;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How connections to origins are made.
 *
 * @param connectTimeout the longest wait for a connection to one address of an origin
 * @param originTimeout the longest that an origin may keep silent while it is waited for
 */
public record Protocols(
    Duration connectTimeout, Duration originTimeout, Trust trust, @Nullable Parent parent) {
  /** The JVM's trust, and no parent. */
  public static Protocols plain(Duration connectTimeout, Duration originTimeout) {
    return new Protocols(connectTimeout, originTimeout, Trust.system(), null);
  }
}
