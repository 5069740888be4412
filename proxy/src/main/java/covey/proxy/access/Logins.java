package covey.proxy.access;

import java.net.InetAddress;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.LongSupplier;
import org.apache.commons.codec.digest.DigestUtils;
import org.jspecify.annotations.Nullable;

/** Checks credentials without blocking. It remembers right ones, and rations wrong ones. */
final class Logins {
  private static final int MOST_REMEMBERED = 4096;
  private static final int LONGEST_FIELD = 1024;
  private static final int FAILURES_AT_ONCE = 10;
  private static final long NANOS_PER_FAILURE = Duration.ofSeconds(1).toNanos();

  enum Verdict {
    RIGHT,
    WRONG,
    TOO_OFTEN,
    BUSY
  }

  private final Executor hasher;
  private final LongSupplier nanos;
  private final String salt = UUID.randomUUID().toString();

  /** For the digest of each right field, the file by which it was right. */
  private final Map<String, Passwords> right = new LinkedHashMap<>(16, 0.75f, true);

  /** When each client's failures will all have been forgiven. */
  private final Map<InetAddress, Long> forgivenAt = new LinkedHashMap<>(16, 0.75f, true);

  Logins(Executor hasher, LongSupplier nanos) {
    this.hasher = hasher;
    this.nanos = nanos;
  }

  CompletableFuture<Verdict> check(Passwords users, InetAddress client, String field) {
    if (field.length() > LONGEST_FIELD) {
      return CompletableFuture.completedFuture(Verdict.WRONG);
    }
    String digest = DigestUtils.sha256Hex(salt + field);
    Verdict known = recall(users, client, digest);
    if (known != null) {
      return CompletableFuture.completedFuture(known);
    }
    try {
      return CompletableFuture.supplyAsync(() -> hash(users, client, field, digest), hasher);
    } catch (RejectedExecutionException full) {
      fail(client); // The client has learnt that its guess is not among the remembered.
      return CompletableFuture.completedFuture(Verdict.BUSY);
    }
  }

  private Verdict hash(Passwords users, InetAddress client, String field, String digest) {
    Verdict meanwhile = recall(users, client, digest);
    if (meanwhile != null) {
      return meanwhile;
    }
    if (users.accepts(field)) {
      put(right, digest, users);
      return Verdict.RIGHT;
    }
    fail(client);
    return Verdict.WRONG;
  }

  /** The ration comes first, or remembered passwords could be guessed at full speed. */
  private synchronized @Nullable Verdict recall(
      Passwords users, InetAddress client, String digest) {
    if (debt(client) > (FAILURES_AT_ONCE - 1) * NANOS_PER_FAILURE) {
      return Verdict.TOO_OFTEN;
    }
    return users.equals(right.get(digest)) ? Verdict.RIGHT : null;
  }

  private synchronized void fail(InetAddress client) {
    put(forgivenAt, client, nanos.getAsLong() + debt(client) + NANOS_PER_FAILURE);
  }

  private long debt(InetAddress client) {
    Long until = forgivenAt.get(client);
    return until == null ? 0 : Math.max(0, until - nanos.getAsLong());
  }

  private synchronized <K, V> void put(Map<K, V> table, K key, V value) {
    table.put(key, value);
    if (table.size() > MOST_REMEMBERED) {
      table.remove(table.keySet().iterator().next());
    }
  }
}
