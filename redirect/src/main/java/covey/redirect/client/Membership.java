package covey.redirect.client;

import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/** The list of proxies, kept fresh by those who use it, and which of them have lately failed. */
final class Membership {
  static final Duration LIFETIME = Duration.ofSeconds(10);

  private final URI seed;
  private final LongSupplier nanoTime;
  private final Map<String, Long> failedAt = new ConcurrentHashMap<>();
  private final AtomicLong askedAt;
  private volatile URI informant;
  private volatile ProxyList list;

  Membership(URI seed, LongSupplier nanoTime) throws IOException {
    this.seed = seed;
    this.nanoTime = nanoTime;
    informant = seed;
    list = ProxyList.fetch(seed);
    askedAt = new AtomicLong(nanoTime.getAsLong());
  }

  /** One caller renews an old list, while the others go on using it. */
  ProxyList current() {
    long asked = askedAt.get();
    return isOld(asked) && askedAt.compareAndSet(asked, nanoTime.getAsLong()) ? renew() : list;
  }

  /** Keeps the old list if no admin port answers. */
  ProxyList renew() {
    failedAt.values().removeIf(this::isOld);
    Set<URI> admins = new LinkedHashSet<>(List.of(informant, seed));
    admins.addAll(list.admins());
    for (URI admin : admins) {
      if (learnFrom(admin)) {
        break;
      }
    }
    askedAt.set(nanoTime.getAsLong());
    return list;
  }

  void failed(String proxy) {
    failedAt.put(proxy, nanoTime.getAsLong());
  }

  boolean isSuspect(String proxy) {
    Long failed = failedAt.get(proxy);
    return failed != null && !isOld(failed);
  }

  private boolean learnFrom(URI admin) {
    try {
      ProxyList answer = ProxyList.fetch(admin);
      if (!answer.group().equals(list.group()) || answer.forward() != list.forward()) {
        return false; // Another group has taken the port.
      }
      list = answer;
      informant = admin;
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  private boolean isOld(long time) {
    return nanoTime.getAsLong() - time >= LIFETIME.toNanos();
  }
}
