package covey.proxy;

import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How one proxy meets clients and origins.
 *
 * @param name stands for this node in {@code Via} and {@code Cache-Status}
 * @param origin the http or https site behind a reverse proxy; null makes a forward proxy
 * @param connectTimeout the longest wait for a connection to one address of an origin
 * @param originTimeout the longest that an origin may keep silent while it is waited for
 */
public record ProxySettings(
    String name,
    InetSocketAddress listen,
    @Nullable URI origin,
    Duration connectTimeout,
    Duration originTimeout) {}
