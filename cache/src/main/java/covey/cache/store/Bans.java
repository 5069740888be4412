package covey.cache.store;

import covey.cache.http.Head;
import covey.cache.http.Tags;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The bans that are in force but have not yet been carried out on every entry. Each lookup passes
 * through them, so a ban on millions of entries holds from the moment that it is added.
 */
final class Bans {
  private record Pending(Ban ban, long number, long at, long tagBits) {
    boolean mayMatch(Entry entry) {
      return number > entry.bansSeen
          && (ban.scope() == Ban.Scope.TAG
              ? (entry.tagBits & tagBits) == tagBits
              : ban.matches(entry.key));
    }
  }

  private volatile List<Pending> pending = List.of();
  private long last;

  /** The number of the latest ban, which an entry that is stored now need not fear. */
  long last() {
    return last;
  }

  int size() {
    return pending.size();
  }

  void add(Ban ban, long now) {
    List<Pending> more = new ArrayList<>(pending);
    more.add(new Pending(ban, ++last, now, Tags.filter(List.of(ban.subject()))));
    pending = List.copyOf(more);
  }

  /** Forgets the bans up to a number. */
  void retire(long number) {
    pending = pending.stream().filter(each -> each.number > number).toList();
  }

  boolean mayMatch(Entry entry) {
    return pending.stream().anyMatch(each -> each.mayMatch(entry));
  }

  /**
   * What the bans leave of an entry's head. The head is read last, so that a ban which is carried
   * out meanwhile is seen one way or the other.
   */
  @Nullable Head filter(Entry entry, Function<Entry, @Nullable Head> stored) {
    List<Pending> all = pending;
    List<Pending> likely =
        all.isEmpty() ? all : all.stream().filter(each -> each.mayMatch(entry)).toList();
    Head head = stored.apply(entry);
    for (int i = 0; i < likely.size() && head != null; i++) {
      Pending each = likely.get(i);
      head = each.ban.matches(entry.key, head) ? each.ban.apply(head, each.at) : head;
    }
    return head;
  }
}
