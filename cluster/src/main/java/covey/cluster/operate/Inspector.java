package covey.cluster.operate;

import covey.cache.Digest;
import covey.cache.http.Head;
import covey.cache.http.Selectors;
import covey.cache.http.Tags;
import covey.cache.http.Terms;
import covey.cache.message.Headers;
import covey.cache.message.Reason;
import covey.cache.replace.Role;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.disk.Disk;
import covey.cluster.fetch.Uncacheable;
import covey.cluster.group.Roster;
import covey.cluster.keep.Counters;
import covey.cluster.loop.Loop;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Looks at, and adjusts, what this one node holds. */
public final class Inspector {
  private static final int KEYS_AT_ONCE = 5000;

  /**
   * One copy.
   *
   * @param role null for a copy on disk
   * @param varies the request fields that select it
   * @param ttlSeconds negative once it is stale
   */
  public record Held(
      @Nullable Role role,
      boolean complete,
      int status,
      long length,
      List<String> varies,
      List<String> tags,
      long ageSeconds,
      long ttlSeconds) {}

  /**
   * What this node knows of a key. Of the disk it tells only what suits a request without headers.
   *
   * @param count the group's accesses, aged, as last heard; the key's home knows best
   * @param refusal why the last answer could not be shared, if that was in the last two minutes
   */
  public record Inspection(
      double count, boolean isHome, List<Held> copies, @Nullable Reason refusal) {}

  /** An object in memory, with its count. */
  public record Hot(String key, double count, long length, Role role) {}

  private final Loop loop;
  private final Roster roster;
  private final Store store;
  private final Disk disk;
  private final Counters counters;
  private final Uncacheable uncacheable;

  public Inspector(
      Loop loop,
      Roster roster,
      Store store,
      Disk disk,
      Counters counters,
      Uncacheable uncacheable) {
    this.loop = loop;
    this.roster = roster;
    this.store = store;
    this.disk = disk;
    this.counters = counters;
    this.uncacheable = uncacheable;
  }

  public CompletableFuture<Inspection> inspect(String key) {
    return withDisk(
        key,
        item -> {
          List<Held> copies = new ArrayList<>();
          for (Entry entry : store.entries(key)) {
            Head head = store.head(entry);
            if (head != null) {
              copies.add(held(entry.role(), entry.isComplete(), head));
            }
          }
          if (item != null) {
            copies.add(held(null, item.found().object().isComplete(), item.head()));
          }
          long digest = Digest.of(key);
          boolean isHome = roster.homes().of(digest).equals(roster.self().id());
          return new Inspection(
              counters.standing(digest).count(), isHome, copies, uncacheable.why(key));
        });
  }

  /**
   * Makes this node's copies of a key fresh for so long from now, and tells how many there were.
   */
  public CompletableFuture<Integer> setLifetime(String key, Duration lifetime) {
    return withDisk(
        key,
        item -> {
          List<Head> heads =
              new ArrayList<>(
                  store.entries(key).stream().map(store::head).filter(Objects::nonNull).toList());
          if (item != null
              && heads.stream().noneMatch(head -> head.version() == item.head().version())) {
            heads.add(item.head());
          }
          for (Head head : heads) {
            Head changed = withLifetime(head, head.ageSeconds(loop.nanos()) + lifetime.toSeconds());
            store.update(key, changed);
            disk.update(key, changed);
          }
          return heads.size();
        });
  }

  /** The objects with the highest counts, hottest first. The search yields to requests. */
  public CompletableFuture<List<Hot>> hottest(int most) {
    CompletableFuture<List<Hot>> result = new CompletableFuture<>();
    loop.execute(
        () ->
            rank(
                store.keys(),
                new PriorityQueue<>(Comparator.comparingDouble(Hot::count)),
                most,
                result));
    return result;
  }

  private void rank(
      Iterator<String> keys,
      Queue<Hot> coolestFirst,
      int most,
      CompletableFuture<List<Hot>> result) {
    for (int left = KEYS_AT_ONCE; left > 0 && keys.hasNext(); left--) {
      Entry entry = store.latest(keys.next());
      double count = entry == null ? 0 : counters.standing(entry.digest()).count();
      Hot coolest = coolestFirst.size() < most ? null : coolestFirst.peek();
      if (entry != null && (coolest == null || count > coolest.count)) {
        coolestFirst.add(new Hot(entry.key(), count, entry.length(), entry.role()));
      }
      if (coolestFirst.size() > most) {
        coolestFirst.remove();
      }
    }
    if (keys.hasNext()) {
      loop.schedule(Duration.ofMillis(2), () -> rank(keys, coolestFirst, most, result));
    } else {
      result.complete(
          coolestFirst.stream().sorted(Comparator.comparingDouble(Hot::count).reversed()).toList());
    }
  }

  private <T> CompletableFuture<T> withDisk(String key, Function<Disk.@Nullable Item, T> action) {
    CompletableFuture<T> result = new CompletableFuture<>();
    loop.execute(
        () ->
            disk.find(
                key, Selectors.of(Headers.EMPTY), item -> result.complete(action.apply(item))));
    return result;
  }

  private Held held(@Nullable Role role, boolean complete, Head head) {
    long age = head.ageSeconds(loop.nanos());
    long ttl = head.terms().alwaysValidate() ? -age : head.terms().lifetime() - age;
    return new Held(
        role,
        complete,
        head.status(),
        head.length(),
        head.variant().names(),
        Tags.of(head.headers()),
        age,
        ttl);
  }

  /** A nanosecond later, so that it counts as news to the store. */
  private static Head withLifetime(Head head, long seconds) {
    Terms terms = head.terms().revised(Math.min(seconds, Integer.MAX_VALUE), false);
    return new Head(
        head.status(),
        head.headers(),
        head.length(),
        head.version(),
        head.variant(),
        terms,
        head.bornAt(),
        head.askedAt() + 1);
  }
}
