package covey.proxy.upstream;

import covey.cache.Daemons;
import covey.proxy.route.DestinationPolicy;
import covey.proxy.route.Origin;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.security.Security;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Turns names into addresses, and says which may be reached. Every request asks, so answers are
 * kept, and renewed in the background while they are in use. Look-ups block, so it has its own
 * threads.
 */
public final class Resolver implements AutoCloseable {
  private static final int THREADS = 64;
  private static final int MOST_NAMES = 16_384;
  private static final long RENEWED_AFTER_NANOS = Duration.ofSeconds(10).toNanos();

  /** Bridges a short failure of DNS. After that the old address may be somebody else's. */
  private static final long EXPIRES_AFTER_NANOS = Duration.ofSeconds(45).toNanos();

  private static final long BETWEEN_LOOKUPS_NANOS = Duration.ofSeconds(1).toNanos();
  private static final Pattern ADDRESS = Pattern.compile(".*:.*|(.*\\.)?([0-9]+|0x[0-9a-f]*)\\.?");

  private final DestinationPolicy destinations;
  private final Dns dns;
  private final LongSupplier nanos;
  private final ThreadPoolExecutor threads;
  private final Map<String, Name> names = new ConcurrentHashMap<>();

  /** Blocks. */
  interface Dns {
    InetAddress[] lookUp(String host) throws UnknownHostException;
  }

  /** An address that this proxy may not connect to. */
  static final class OutOfReachException extends UnknownHostException {
    private static final long serialVersionUID = 1;

    OutOfReachException(String objection) {
      super(objection);
    }
  }

  public Resolver(DestinationPolicy destinations) {
    this(destinations, InetAddress::getAllByName, System::nanoTime);
  }

  Resolver(DestinationPolicy destinations, Dns dns, LongSupplier nanos) {
    this.destinations = destinations;
    this.dns = dns;
    this.nanos = nanos;
    threads =
        new ThreadPoolExecutor(
            THREADS,
            THREADS,
            5,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(MOST_NAMES),
            Daemons.named("covey-resolver"));
    threads.allowCoreThreadTimeOut(true);
  }

  /**
   * The JVM keeps an answer for 30 s, also when its address refuses connections. This makes that
   * one second, if it is called before the process's first look-up.
   */
  public static void shortenJvmCache() {
    Security.setProperty("networkaddress.cache.ttl", "1");
    Security.setProperty("networkaddress.cache.negative.ttl", "1");
  }

  /** Done at once if the name is in use. Connect to what it gives, and not to the name. */
  CompletableFuture<AddressSet> resolve(String host) {
    return name(host).addresses(false);
  }

  /** The same, from a look-up that is at most a second old. For when the addresses fail. */
  CompletableFuture<AddressSet> resolveAgain(String host) {
    return name(host).addresses(true);
  }

  private Name name(String host) {
    Name known = names.get(host);
    if (known != null) {
      return known;
    }
    if (names.size() >= MOST_NAMES) {
      names.clear();
    }
    return names.computeIfAbsent(host, Name::new);
  }

  /** Why not to connect to an address, or to a name of which none is known; null if one may. */
  @Nullable OutOfReachException objection(@Nullable InetAddress address, int port, boolean tunnel) {
    String objection = destinations.objection(address, port, tunnel);
    return objection == null ? null : new OutOfReachException(objection);
  }

  /** Fails for a host that is plainly out of reach. Other names are left to a parent to look up. */
  CompletableFuture<Void> checkWithoutDns(Origin origin, boolean tunnel) {
    CompletableFuture<@Nullable InetAddress> address =
        !destinations.equals(DestinationPolicy.ANYWHERE) && ADDRESS.matcher(origin.host()).matches()
            ? resolve(origin.host()).thenApply(AddressSet::first)
            : CompletableFuture.completedFuture(origin.evidentAddress());
    return address.thenCompose(
        known -> {
          OutOfReachException objection = objection(known, origin.port(), tunnel);
          return objection == null
              ? CompletableFuture.completedFuture(null)
              : CompletableFuture.failedFuture(objection);
        });
  }

  @Override
  public void close() {
    threads.shutdown();
  }

  private final class Name {
    private final String host;
    private final AddressSet addresses = new AddressSet(nanos);
    private @Nullable CompletableFuture<AddressSet> latestLookup;
    private @Nullable CompletableFuture<AddressSet> latestAnswer;
    private long askedAt;
    private long answeredAt;

    Name(String host) {
      this.host = host;
    }

    synchronized CompletableFuture<AddressSet> addresses(boolean again) {
      long now = nanos.getAsLong();
      CompletableFuture<AddressSet> usable =
          !again && now - answeredAt < EXPIRES_AFTER_NANOS ? latestAnswer : null;
      if (usable != null && now - answeredAt < RENEWED_AFTER_NANOS) {
        return usable;
      }
      CompletableFuture<AddressSet> lookup = latestLookup;
      if (lookup == null || (lookup.isDone() && now - askedAt >= BETWEEN_LOOKUPS_NANOS)) {
        askedAt = now;
        lookup = start();
        latestLookup = lookup;
      }
      return usable == null ? lookup : usable;
    }

    private CompletableFuture<AddressSet> start() {
      CompletableFuture<AddressSet> lookup = new CompletableFuture<>();
      try {
        threads.execute(() -> lookUp(lookup));
      } catch (RejectedExecutionException e) {
        lookup.completeExceptionally(e);
      }
      return lookup;
    }

    private void lookUp(CompletableFuture<AddressSet> lookup) {
      try {
        addresses.replace(List.of(dns.lookUp(host)));
      } catch (UnknownHostException | RuntimeException e) {
        lookup.completeExceptionally(e);
        return;
      }
      synchronized (this) {
        latestAnswer = lookup;
        answeredAt = nanos.getAsLong();
      }
      lookup.complete(addresses);
    }
  }
}
