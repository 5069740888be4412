package covey.proxy.downstream;

import covey.cache.BufferBudget;
import covey.cache.message.Failure;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SocketChannel;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.SelectorManager;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Counts connections as they are accepted. One beyond a limit stays only to be told so. If too many
 * wait for that, it is told before it has asked, and closed.
 */
public final class ConnectionLimiter {
  private static final Logger LOG = LoggerFactory.getLogger(ConnectionLimiter.class);
  private static final Failure FULL =
      new Failure(503, "This proxy has too many connections (max-connections).");
  private static final Failure GREEDY =
      new Failure(503, "This address has too many connections (max-client-connections).");
  private static final Failure NO_FILES =
      new Failure(503, "This proxy has too many open files (ulimit -n).");

  private final Limits limits;
  private final Descriptors descriptors;
  private final BufferBudget buffers;

  /** The connections from such an address are those of many clients. */
  private final Predicate<InetAddress> isBalancer;

  private final Map<Object, InetAddress> admitted = new HashMap<>();
  private final Set<Object> tunnels = new HashSet<>();
  private final Map<InetAddress, Integer> byClient = new HashMap<>();
  private final Map<Object, Failure> refused = new ConcurrentHashMap<>();

  public ConnectionLimiter(
      Limits limits,
      Descriptors descriptors,
      BufferBudget buffers,
      Predicate<InetAddress> isBalancer) {
    this.isBalancer = isBalancer;
    this.limits = limits;
    this.descriptors = descriptors;
    this.buffers = buffers;
  }

  /** Applies the limits to a port, before it starts. */
  public void applyTo(ServerConnector port) {
    boolean plain = port.getConnectionFactory(SslConnectionFactory.class) == null;
    port.setIdleTimeout(limits.clientTimeout().toMillis());
    port.getSelectorManager()
        .addEventListener(
            new SelectorManager.AcceptListener() {
              @Override
              public void onAccepting(SelectableChannel channel) {
                Failure refusal = admit((SocketChannel) channel);
                if (refusal != null) {
                  dismiss((SocketChannel) channel, plain ? refusal : null);
                }
              }

              @Override
              public void onAcceptFailed(SelectableChannel channel, Throwable cause) {
                leave(channel);
              }

              @Override
              public void onClosed(SelectableChannel channel) {
                leave(channel);
              }
            });
  }

  /** Returns why the connection cannot even stand, or null. */
  private synchronized @Nullable Failure admit(SocketChannel channel) {
    InetAddress client = channel.socket().getInetAddress();
    Failure refusal = objection(client);
    if (refusal == null) {
      admitted.put(channel, client);
      byClient.merge(client, 1, Integer::sum);
    } else if (refused.size() < descriptors.refused()) {
      refused.put(channel, refusal);
    } else {
      return refusal;
    }
    return null;
  }

  private @Nullable Failure objection(InetAddress client) {
    if (admitted.size() >= limits.connections()) {
      return FULL;
    }
    if (byClient.getOrDefault(client, 0) >= limits.mostFor(client) && !isBalancer.test(client)) {
      return GREEDY;
    }
    if (admitted.size() + tunnels.size() >= descriptors.clients()) {
      return NO_FILES;
    }
    return buffers.isSpent() ? BufferBudget.SPENT : null;
  }

  /** What has come of the request is read, since closing over it would reset the connection. */
  private static void dismiss(SocketChannel channel, @Nullable Failure why) {
    try (channel) {
      if (why != null) {
        channel.configureBlocking(false);
        channel.write(ErrorResponses.encoded(why));
        channel.shutdownOutput();
        channel.read(ByteBuffer.allocate(Connectors.INPUT_BYTES));
      }
    } catch (IOException e) {
      LOG.debug("The client has already gone", e);
    }
  }

  private synchronized void leave(SelectableChannel channel) {
    refused.remove(channel);
    tunnels.remove(channel);
    InetAddress client = admitted.remove(channel);
    if (client != null) {
      byClient.computeIfPresent(client, (same, count) -> count == 1 ? null : count - 1);
    }
  }

  /** Why the connection on this end is refused; null if it is not. */
  public @Nullable Failure refusal(EndPoint end) {
    return refused.isEmpty() ? null : refused.get(ClientSocket.of(end).getChannel());
  }

  /** Counts the far end of a tunnel or a WebSocket, or else says why there is no room for one. */
  public synchronized @Nullable Failure admitTunnel(EndPoint end) {
    if (!buffers.clients().hasRoom()) {
      return BufferBudget.SPENT;
    }
    if (admitted.size() + tunnels.size() >= descriptors.clients()) {
      return NO_FILES;
    }
    Object channel = ClientSocket.of(end).getChannel();
    if (admitted.containsKey(channel)) {
      tunnels.add(channel);
    }
    return null;
  }

  /** Takes that back for a tunnel that turns out to have no far end. */
  synchronized void releaseTunnel(EndPoint end) {
    tunnels.remove(ClientSocket.of(end).getChannel());
  }

  /** Whether connections that merely wait should make room for those that have a request. */
  boolean isCrowded() {
    return !buffers.clients().hasRoom();
  }
}
