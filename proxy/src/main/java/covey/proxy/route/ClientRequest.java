package covey.proxy.route;

import covey.cache.message.Headers;
import java.net.InetAddress;

/** A request as it came from a client. Routing asks only for what it needs. */
public interface ClientRequest {
  String method();

  /** As the client sent it, one character for each byte. */
  String target() throws ProxyError;

  /** The fields that the cache and the origin get to see. */
  Headers headers();

  /** The value of {@code Host}; empty if there is none. */
  String authority();

  boolean isSecure();

  /** The other end of the connection. */
  InetAddress peer();

  /** {@code Forwarded} and {@code X-Forwarded-*}, which anybody may have written. */
  Headers claims();

  /** Names the request in logs and fields; 0 for one that the node has made up. */
  default long id() {
    return 0;
  }
}
