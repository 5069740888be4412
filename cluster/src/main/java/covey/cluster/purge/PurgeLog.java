package covey.cluster.purge;

import covey.cluster.wire.PurgeMessages.Line;
import covey.cluster.wire.PurgeMessages.Position;
import covey.cluster.wire.PurgeMessages.Purge;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Which purges this node has applied: a version vector, and the latest purges themselves. */
final class PurgeLog {
  private static final long MOST_BYTES = 16 << 20;
  private static final int MOST_ISSUERS = 2048;
  private static final long BYTES_PER_SYNC = 256 << 10;

  private record Kept(Purge purge, long at, long bytes) {}

  /** One issuer's purges. Those beyond {@code applied} came before one that is still missing. */
  private static final class Account {
    final NavigableMap<Long, Kept> kept = new TreeMap<>();
    long applied;
    long forgotten;
  }

  private final NavigableMap<Long, Account> accounts = new TreeMap<>();
  private final Deque<Kept> oldestFirst = new ArrayDeque<>();
  private long bytes;
  private long horizon;
  private long digest;

  /** Equal on nodes that have applied the same purges. */
  long digest() {
    return digest;
  }

  long horizon() {
    return horizon;
  }

  Position position(long lineage) {
    List<Line> lines = new ArrayList<>();
    accounts.forEach(
        (issuer, account) -> lines.add(new Line(issuer, account.applied, account.forgotten)));
    return new Position(lineage, horizon, lines);
  }

  /** Records a purge, and tells whether it is new. */
  boolean add(Purge purge, long now) {
    if (purge.issuer() <= horizon) {
      return true;
    }
    Account account = accounts.computeIfAbsent(purge.issuer(), unused -> new Account());
    if (purge.number() <= account.applied || account.kept.containsKey(purge.number())) {
      return false;
    }
    long size = 200 + purge.bans().stream().mapToLong(ban -> 80L + ban.subject().length()).sum();
    Kept kept = new Kept(purge, now, size);
    change(purge.issuer(), account, () -> account.kept.put(purge.number(), kept));
    oldestFirst.add(kept);
    bytes += size;
    while (bytes > MOST_BYTES) {
      forgetOldest();
    }
    if (accounts.size() > MOST_ISSUERS) {
      raiseHorizon(List.copyOf(accounts.keySet()).get(MOST_ISSUERS / 2));
    }
    return true;
  }

  /** Counts as applied what the other node has forgotten, and tells whether any of that was not. */
  boolean skipForgotten(Position other) {
    boolean skipped = other.horizon() > horizon;
    raiseHorizon(other.horizon());
    for (Line line : other.lines()) {
      if (line.issuer() > horizon && line.forgotten() > applied(line.issuer())) {
        Account account = accounts.computeIfAbsent(line.issuer(), unused -> new Account());
        change(line.issuer(), account, () -> account.applied = line.forgotten());
        account.forgotten = line.forgotten();
        skipped = true;
      }
    }
    return skipped;
  }

  boolean isBehind(Position other) {
    return other.lines().stream()
        .anyMatch(line -> line.issuer() > horizon && line.applied() > applied(line.issuer()));
  }

  /** The first of the purges that the other node may lack. */
  List<Purge> missingFrom(Position other) {
    Map<Long, Long> theirs = applied(other);
    List<Purge> missing = new ArrayList<>();
    long size = 0;
    for (Map.Entry<Long, Account> each : accounts.entrySet()) {
      for (Kept kept :
          each.getValue().kept.tailMap(theirs.getOrDefault(each.getKey(), 0L), false).values()) {
        if (size > BYTES_PER_SYNC) {
          return missing;
        }
        missing.add(kept.purge);
        size += kept.bytes;
      }
    }
    return missing;
  }

  /** A time before which the other node has applied all that this one has. */
  long sharedUntil(Position other, long now) {
    Map<Long, Long> theirs = applied(other);
    long until = other.horizon() < horizon ? Long.MIN_VALUE : now;
    for (Map.Entry<Long, Account> each : accounts.entrySet()) {
      long applied = theirs.getOrDefault(each.getKey(), 0L);
      until = applied < each.getValue().forgotten ? Long.MIN_VALUE : until;
      for (Kept kept : each.getValue().kept.tailMap(applied, false).values()) {
        until = Math.min(until, kept.at);
      }
    }
    return until;
  }

  private long applied(long issuer) {
    Account account = accounts.get(issuer);
    return account == null ? 0 : account.applied;
  }

  private static Map<Long, Long> applied(Position position) {
    return position.lines().stream()
        .collect(Collectors.toMap(Line::issuer, Line::applied, Math::min));
  }

  private void forgetOldest() {
    Kept oldest = oldestFirst.remove();
    bytes -= oldest.bytes;
    long number = oldest.purge.number();
    Account account = accounts.get(oldest.purge.issuer());
    if (account != null) {
      change(oldest.purge.issuer(), account, () -> account.kept.remove(number));
      account.forgotten =
          number <= account.applied ? Math.max(account.forgotten, number) : account.forgotten;
    }
  }

  private void raiseHorizon(long issuer) {
    horizon = Math.max(horizon, issuer);
    Map<Long, Account> passed = accounts.headMap(horizon, true);
    passed.forEach((each, account) -> digest -= digestOf(each, account));
    passed.clear();
  }

  private void change(long issuer, Account account, Runnable change) {
    digest -= digestOf(issuer, account);
    change.run();
    while (account.kept.containsKey(account.applied + 1)) {
      account.applied++;
    }
    digest += digestOf(issuer, account);
  }

  private static long digestOf(long issuer, Account account) {
    long sum = account.applied == 0 ? 0 : hash(issuer, account.applied);
    for (long early : account.kept.tailMap(account.applied, false).keySet()) {
      sum += hash(issuer, -early);
    }
    return sum;
  }

  private static long hash(long issuer, long number) {
    return new SplittableRandom(new SplittableRandom(issuer).nextLong() + number).nextLong();
  }
}
