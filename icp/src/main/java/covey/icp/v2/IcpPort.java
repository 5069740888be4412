package covey.icp.v2;

import covey.icp.v2.IcpCounters.Event;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A node's ICP socket. It answers queries and asks the neighbours, and never blocks a caller. */
public final class IcpPort implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(IcpPort.class.getName());
  private static final int MOST_UNANSWERED = 1024;

  private final IcpSettings settings;
  private final Sockets sockets;
  private final Polls polls;
  private final IcpCounters counters = new IcpCounters();
  private final Semaphore unanswered = new Semaphore(MOST_UNANSWERED);
  private final SecureRandom numbers = new SecureRandom();

  private IcpPort(IcpSettings settings, Sockets sockets) {
    this.settings = settings;
    this.sockets = sockets;
    this.polls = new Polls(settings.neighbours());
  }

  /** Takes the port. Nothing is heard before {@link #start}. */
  public static IcpPort bind(InetSocketAddress listen, IcpSettings settings) throws IOException {
    return new IcpPort(settings, new Sockets(listen, settings.multicast()));
  }

  /** Begins to listen. The function says, without blocking, whether a URL would be a hit. */
  public void start(Function<String, CompletableFuture<Boolean>> holds) {
    Thread listener = new Thread(() -> listen(holds), "covey-icp");
    listener.setDaemon(true);
    listener.start();
  }

  private void listen(Function<String, CompletableFuture<Boolean>> holds) {
    ByteBuffer buffer = ByteBuffer.allocate(Datagram.LONGEST + 1);
    while (sockets.isOpen()) {
      try {
        sockets.receive(buffer, from -> hear(from, buffer.array(), buffer.position(), holds));
      } catch (IOException | RuntimeException e) {
        if (sockets.isOpen()) {
          lost(e);
        }
      }
    }
  }

  private void hear(
      InetSocketAddress from,
      byte[] bytes,
      int length,
      Function<String, CompletableFuture<Boolean>> holds) {
    Datagram message = Datagram.decode(bytes, length).orElse(null);
    if (message == null) {
      counters.count(Event.MALFORMED);
    } else if (message.opcode() != Datagram.Opcode.QUERY) {
      if (!polls.hear(from, message)) {
        counters.count(Event.STRAY);
      }
    } else if (!settings.answers(from.getAddress())) {
      counters.count(Event.REFUSED);
    } else if (!unanswered.tryAcquire()) {
      counters.count(Event.DROPPED);
    } else {

      CompletableFuture.completedFuture(message.url())
          .thenCompose(holds)
          .exceptionally(failure -> false)
          .thenAccept(held -> answer(from, message, held))
          .exceptionally(IcpPort::lost);
    }
  }

  private static @Nullable Void lost(Throwable cause) {
    LOG.log(System.Logger.Level.WARNING, "An ICP datagram was lost", cause);
    return null;
  }

  private void answer(InetSocketAddress asker, Datagram query, boolean hit) {
    unanswered.release();
    counters.count(hit ? Event.ANSWERED_HIT : Event.ANSWERED_MISS);
    send(query.reply(hit ? Datagram.Opcode.HIT : Datagram.Opcode.MISS), asker);
  }

  /** Asks the neighbours. Done at the first hit, when all have answered, or at the timeout. */
  public CompletableFuture<Optional<Offer>> ask(String url) {
    if (settings.neighbours().isEmpty() || !Datagram.fits(url)) {
      return CompletableFuture.completedFuture(Optional.empty());
    }
    CompletableFuture<Optional<Offer>> result = new CompletableFuture<>();
    Datagram query = new Datagram(Datagram.Opcode.QUERY, numbers.nextInt(), url);
    if (polls.open(query, result)) {
      counters.count(Event.ASKED);
      CompletableFuture.delayedExecutor(
              settings.timeout().toNanos(), TimeUnit.NANOSECONDS, Runnable::run)
          .execute(() -> expire(query));
      InetSocketAddress group = settings.multicast();
      if (group != null) {
        send(query, group);
      } else {
        settings.neighbours().forEach(neighbour -> send(query, neighbour.icp()));
      }
    }
    return result;
  }

  private void expire(Datagram query) {
    if (polls.expire(query.number())) {
      counters.count(Event.TIMED_OUT);
    }
  }

  private void send(Datagram message, InetSocketAddress to) {
    if (!sockets.send(message.encode(), to)) {
      counters.count(Event.DROPPED);
    }
  }

  public InetSocketAddress address() {
    return sockets.address();
  }

  public IcpCounters counters() {
    return counters;
  }

  /** The neighbours that have fallen silent, and that no request waits for. */
  public List<Neighbour> setAside() {
    return settings.neighbours().stream().filter(polls::isSetAside).toList();
  }

  @Override
  public void close() {
    sockets.close();
  }
}
