package covey.proxy.upstream;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Gets one connection to a name, as RFC 8305 section 5 does: when an address fails or is slow to
 * answer, it is set aside and the next is tried beside it. When none is left, the name is looked up
 * once more, since its host may have moved.
 *
 * <p>HttpClient's own way gives each silent address the whole timeout, on every connection ({@code
 * StockClientTest}).
 */
public final class ConnectRace<T> {
  /** More than the RFC's 250 ms, since an attempt includes the TLS handshake. */
  private static final Executor AFTER_HEAD_START =
      CompletableFuture.delayedExecutor(500, TimeUnit.MILLISECONDS, Runnable::run);

  private final Resolver resolver;
  private final Target target;
  private final Function<InetSocketAddress, CompletableFuture<T>> connect;
  private final Consumer<T> unneeded;
  private final CompletableFuture<T> result = new CompletableFuture<>();
  private final List<InetAddress> candidates = new ArrayList<>(2);
  private int tried;
  private int running;
  private boolean lookedAgain;
  private @Nullable Throwable cause;

  /**
   * Where to connect.
   *
   * @param preferred is tried first, if the name still has it
   */
  public record Target(String host, int port, Kind kind, @Nullable InetAddress preferred) {}

  /** Says by which rules the addresses are judged. */
  public enum Kind {
    ORIGIN,
    TUNNEL,
    PARENT
  }

  private ConnectRace(
      Resolver resolver,
      Target target,
      Function<InetSocketAddress, CompletableFuture<T>> connect,
      Consumer<T> unneeded) {
    this.resolver = resolver;
    this.target = target;
    this.connect = connect;
    this.unneeded = unneeded;
  }

  /**
   * Yields the first connection that is made, on the thread that made it.
   *
   * @param unneeded takes each later one
   */
  public static <T> CompletableFuture<T> run(
      Resolver resolver,
      Target target,
      Function<InetSocketAddress, CompletableFuture<T>> connect,
      Consumer<T> unneeded) {
    ConnectRace<T> race = new ConnectRace<>(resolver, target, connect, unneeded);
    race.running = 1;
    race.await(resolver.resolve(target.host()));
    return race.result;
  }

  /** What a stage of a future has really failed with. */
  public static Throwable unwrapped(Throwable failure) {
    return failure instanceof CompletionException
        ? Objects.requireNonNullElse(failure.getCause(), failure)
        : failure;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes are handled.
  private void await(CompletableFuture<AddressSet> lookup) {
    lookup.whenComplete(
        (addresses, failure) -> {
          if (failure == null) {
            add(addresses.inOrder(target.port()));
            next(addresses);
          } else {
            unresolved(unwrapped(failure));
          }
        });
  }

  private synchronized void add(List<InetAddress> addresses) {
    running--;
    for (InetAddress address : addresses) {
      if (!candidates.contains(address)) {
        candidates.add(address.equals(target.preferred()) ? tried : candidates.size(), address);
      }
    }
  }

  private void unresolved(Throwable failure) {
    Throwable objection = failure instanceof UnknownHostException ? objection(null) : null;
    synchronized (this) {
      running--;
      cause = cause == null ? Objects.requireNonNullElse(objection, failure) : cause;
    }
    failIfOver();
  }

  private void next(AddressSet addresses) {
    InetAddress address;
    boolean exhausted;
    synchronized (this) {
      address = tried < candidates.size() ? candidates.get(tried++) : null;
      exhausted = address == null && lookedAgain;
      lookedAgain |= address == null;
      running += exhausted ? 0 : 1;
    }
    if (exhausted) {
      failIfOver();
    } else if (address == null) {
      await(resolver.resolveAgain(target.host()));
    } else {
      attempt(addresses, new InetSocketAddress(address, target.port()));
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes are handled.
  private void attempt(AddressSet addresses, InetSocketAddress address) {
    Throwable objection = objection(address.getAddress());
    CompletableFuture<T> attempt =
        objection == null ? connect.apply(address) : CompletableFuture.failedFuture(objection);
    if (!attempt.isDone()) {
      AFTER_HEAD_START.execute(
          () -> {
            if (!attempt.isDone()) {
              moveOn(addresses, address);
            }
          });
    }
    attempt.whenComplete(
        (connection, failure) -> {
          if (failure == null) {
            addresses.restore(address);
            if (!result.complete(connection)) {
              unneeded.accept(connection);
            }
          } else {
            note(unwrapped(failure));
            moveOn(addresses, address);
          }
        });
  }

  private void moveOn(AddressSet addresses, InetSocketAddress from) {
    addresses.setAside(from);
    if (!result.isDone()) {
      next(addresses);
    }
  }

  /** The first address that was really tried has the most to tell. */
  private synchronized void note(Throwable failure) {
    running--;
    cause = cause == null || cause instanceof Resolver.OutOfReachException ? failure : cause;
  }

  private void failIfOver() {
    Throwable failure;
    synchronized (this) {
      failure = running == 0 ? cause : null;
    }
    if (failure != null) {
      result.completeExceptionally(failure);
    }
  }

  private @Nullable Throwable objection(@Nullable InetAddress address) {
    return target.kind() == Kind.PARENT
        ? null
        : resolver.objection(address, target.port(), target.kind() == Kind.TUNNEL);
  }
}
