package covey.proxy.route;

import covey.cache.message.Headers;
import java.net.InetAddress;

/** A request that came over no connection, such as one that the node makes in a client's name. */
public record SyntheticRequest(
    String method,
    String target,
    String authority,
    boolean isSecure,
    InetAddress peer,
    Headers headers,
    Headers claims)
    implements ClientRequest {}
