package covey.proxy.route;

import java.net.InetAddress;

/** Which addresses a proxy connects to for its clients. */
public enum Reach {
  ANYWHERE,

  /** Not those that mean "here", which a client on another machine could not reach by itself. */
  ELSEWHERE;

  /** The reach of a forward proxy that listens on this address. */
  public static Reach of(InetAddress listener) {
    return listener.isLoopbackAddress() ? ANYWHERE : ELSEWHERE;
  }

  public boolean allows(InetAddress address) {
    return this == ANYWHERE
        || !(address.isLoopbackAddress()
            || address.isAnyLocalAddress()
            || address.isLinkLocalAddress());
  }
}
