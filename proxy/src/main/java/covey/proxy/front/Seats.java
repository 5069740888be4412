package covey.proxy.front;

import covey.cache.message.Failure;
import java.net.InetAddress;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SocketChannel;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.SelectorManager;
import org.eclipse.jetty.util.IO;
import org.jspecify.annotations.Nullable;

/**
 * Counts connections as they are accepted. One beyond a limit gets no seat: it stays only to be
 * told so, and if too many wait for that it is closed unanswered.
 */
public final class Seats implements SelectorManager.AcceptListener {
  private static final int MOST_STANDING = 128;
  private static final Failure FULL =
      new Failure(503, "This proxy has too many connections (max-connections).");
  private static final Failure GREEDY =
      new Failure(503, "This address has too many connections (max-client-connections).");

  private final Limits limits;
  private final Map<Object, InetAddress> seated = new HashMap<>();
  private final Map<InetAddress, Integer> byClient = new HashMap<>();
  private final Map<Object, Failure> standing = new ConcurrentHashMap<>();

  public Seats(Limits limits) {
    this.limits = limits;
  }

  @Override
  public synchronized void onAccepting(SelectableChannel channel) {
    InetAddress client = ((SocketChannel) channel).socket().getInetAddress();
    boolean full = seated.size() >= limits.connections();
    if (!full && byClient.getOrDefault(client, 0) < limits.mostFor(client)) {
      seated.put(channel, client);
      byClient.merge(client, 1, Integer::sum);
    } else if (standing.size() < MOST_STANDING) {
      standing.put(channel, full ? FULL : GREEDY);
    } else {
      IO.close(channel);
    }
  }

  @Override
  public void onAcceptFailed(SelectableChannel channel, Throwable cause) {
    onClosed(channel);
  }

  @Override
  public synchronized void onClosed(SelectableChannel channel) {
    standing.remove(channel);
    InetAddress client = seated.remove(channel);
    if (client != null) {
      byClient.computeIfPresent(client, (same, count) -> count == 1 ? null : count - 1);
    }
  }

  /** Why the connection on this end has no seat; null if it has one. */
  public @Nullable Failure refusal(EndPoint end) {
    if (standing.isEmpty()) {
      return null;
    }
    return end instanceof EndPoint.Wrapper tls
        ? refusal(tls.unwrap())
        : standing.get(end.getTransport());
  }
}
