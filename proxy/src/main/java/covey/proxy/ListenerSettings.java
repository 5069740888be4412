package covey.proxy;

import covey.proxy.tls.TlsPolicy;

/**
 * What the ports for clients accept.
 *
 * @param proxyProtocol whether trusted proxies may name their clients in a PROXY header
 * @param mostBodyBytes of a request
 */
public record ListenerSettings(boolean proxyProtocol, TlsPolicy tls, long mostBodyBytes) {
  public static final ListenerSettings DEFAULT =
      new ListenerSettings(false, TlsPolicy.DEFAULT, Long.MAX_VALUE);
}
