package covey.proxy;

import covey.cache.BufferBudget;
import covey.proxy.access.AccessLists;
import covey.proxy.downstream.Limits;
import covey.proxy.tls.Trust;
import covey.proxy.upstream.Parent;
import covey.proxy.upstream.UpstreamSettings;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How connections to origins are made, and which ones from clients are taken.
 *
 * @param connectTimeout the longest wait for a connection to one address of an origin
 * @param originTimeout the longest that an origin may keep silent while it is waited for
 * @param http2 whether HTTP/2 is offered to https origins
 */
public record ConnectionSettings(
    Duration connectTimeout,
    Duration originTimeout,
    Trust trust,
    @Nullable Parent parent,
    boolean http2,
    AccessLists access,
    Limits limits,
    ListenerSettings listeners) {
  /** With the default access lists and limits. */
  public ConnectionSettings(
      Duration connectTimeout, Duration originTimeout, Trust trust, @Nullable Parent parent) {
    this(
        connectTimeout,
        originTimeout,
        trust,
        parent,
        true,
        AccessLists.DEFAULT,
        Limits.standard(),
        ListenerSettings.DEFAULT);
  }

  /** The JVM's trust, and no parent. */
  public static ConnectionSettings plain(Duration connectTimeout, Duration originTimeout) {
    return new ConnectionSettings(connectTimeout, originTimeout, Trust.system(), null);
  }

  public UpstreamSettings upstream(int maxConnections, BufferBudget buffers) {
    return new UpstreamSettings(
        connectTimeout, originTimeout, trust::context, parent, http2, maxConnections, buffers);
  }
}
