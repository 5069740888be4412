package covey.proxy;

import java.net.InetSocketAddress;

/**
 * How one proxy meets clients and origins.
 *
 * @param name stands for this node in {@code Via} and {@code Cache-Status}
 */
public record ProxySettings(
    String name, InetSocketAddress listen, Routing routing, ConnectionSettings protocols) {}
