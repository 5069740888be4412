package covey.proxy.upstream;

import covey.cache.BufferBudget;
import java.time.Duration;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * How an {@link OriginClient} connects.
 *
 * @param connectTimeout the longest wait for a connection to one address
 * @param originTimeout the longest that an origin may keep silent while it is waited for
 * @param tls is asked off the request path, and only for an https origin
 * @param http2 whether HTTP/2 is offered to https origins
 * @param maxConnections how many may be open for requests, in use or idle
 */
public record UpstreamSettings(
    Duration connectTimeout,
    Duration originTimeout,
    Supplier<SSLContext> tls,
    @Nullable Parent parent,
    boolean http2,
    int maxConnections,
    BufferBudget buffers) {
  /** The same for other servers than the origins, such as neighbours or a router's nodes. */
  public UpstreamSettings toward(Duration connecting, Duration silence, @Nullable Parent through) {
    return new UpstreamSettings(connecting, silence, tls, through, http2, maxConnections, buffers);
  }
}
