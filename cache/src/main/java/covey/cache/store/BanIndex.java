package covey.cache.store;

import covey.cache.Digest;
import covey.cache.http.StoredResponse;
import covey.cache.http.Tags;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/**
 * The latest ban of each subject, found from a response at a cost that does not grow with their
 * number. Subjects are held as digests, so a collision bans too much and never too little. One
 * thread writes; any may read.
 */
public final class BanIndex {
  private static final List<Ban.Force> FORCES = List.of(Ban.Force.values());

  /**
   * A ban without its subject.
   *
   * @param number is no less than that of any earlier ban
   * @param at when it came
   */
  public record Listed(Ban.Force force, long number, long at) {}

  private final Map<Long, Listed> latest = new ConcurrentHashMap<>();

  /** The lengths that banned prefixes have, each with the number of its latest ban. */
  private final NavigableMap<Integer, Long> prefixLengths = new ConcurrentSkipListMap<>();

  private volatile long last = Long.MIN_VALUE;
  private volatile long lastOfATag = Long.MIN_VALUE;

  /** The number of the latest ban. */
  public long last() {
    return last;
  }

  public int size() {
    return latest.size();
  }

  public void add(Ban ban, long number, long at) {
    String subject = ban.scope() == Ban.Scope.ALL ? "" : ban.subject();
    latest.put(
        slot(ban.scope(), ban.force(), Digest.of(subject)), new Listed(ban.force(), number, at));
    if (ban.scope() == Ban.Scope.PREFIX) {
      prefixLengths.put(subject.length(), number);
    } else if (ban.scope() == Ban.Scope.TAG) {
      lastOfATag = number;
    }
    last = number;
  }

  /** The bans with a greater number that name a response, oldest first. */
  public List<Listed> after(long number, String key, StoredResponse head) {
    if (number >= last) {
      return List.of();
    }
    List<Listed> found = new ArrayList<>();
    collect(Ban.Scope.ALL, "", found);
    collect(Ban.Scope.KEY, key, found);
    if (number < lastOfATag) {
      Tags.of(head.headers()).forEach(tag -> collect(Ban.Scope.TAG, tag, found));
    }
    for (int length : prefixLengths.headMap(key.length(), true).keySet()) {
      collect(Ban.Scope.PREFIX, key.substring(0, length), found);
    }
    found.removeIf(each -> each.number <= number);
    found.sort(Comparator.comparingLong(Listed::number));
    return found;
  }

  /** What the bans with a greater number leave of a head; null if nothing. */
  public @Nullable StoredResponse filter(long number, String key, StoredResponse stored) {
    StoredResponse head = stored;
    for (Listed each : after(number, key, stored)) {
      head = head == null ? null : new Ban(Ban.Scope.ALL, "", each.force).apply(head, each.at);
    }
    return head;
  }

  /** Forgets the bans up to a number. */
  public void forget(long number) {
    latest.values().removeIf(each -> each.number <= number);
    prefixLengths.values().removeIf(each -> each <= number);
  }

  /** The latest of the older half of the bans. */
  public Listed middle() {
    return latest.values().stream()
        .sorted(Comparator.comparingLong(Listed::number))
        .skip(size() / 2)
        .findFirst()
        .orElseThrow();
  }

  private void collect(Ban.Scope scope, String subject, List<Listed> found) {
    long digest = Digest.of(subject);
    for (Ban.Force force : FORCES) {
      Listed listed = latest.get(slot(scope, force, digest));
      if (listed != null) {
        found.add(listed);
      }
    }
  }

  /** The low bits keep the kinds apart, so that no ban replaces one of another force. */
  @SuppressWarnings("EnumOrdinal")
  private static long slot(Ban.Scope scope, Ban.Force force, long digest) {
    return (digest & ~0xFL) | scope.ordinal() << 2 | force.ordinal();
  }
}
