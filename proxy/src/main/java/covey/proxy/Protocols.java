package covey.proxy;

import java.time.Duration;

/**
 * How connections to clients and origins are made.
 *
 * @param connectTimeout the longest wait for a connection to one address of an origin
 * @param originTimeout the longest that an origin may keep silent while it is waited for
 */
public record Protocols(Duration connectTimeout, Duration originTimeout) {
  /** No TLS to clients, and no parent. */
  public static Protocols plain(Duration connectTimeout, Duration originTimeout) {
    return new Protocols(connectTimeout, originTimeout);
  }
}
