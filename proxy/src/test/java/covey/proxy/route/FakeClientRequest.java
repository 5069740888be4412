package covey.proxy.route;

import covey.cache.message.Headers;
import java.net.InetAddress;

/** A request that came over no connection. */
record FakeClientRequest(
    String method,
    String target,
    String authority,
    boolean isSecure,
    InetAddress peer,
    Headers headers,
    Headers claims)
    implements ClientRequest {}
