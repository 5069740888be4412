package covey.cache.store;

import covey.cache.http.Head;
import java.util.Collections;
import java.util.Iterator;

/**
 * Carries bans out on a store: at once for a key, and a slice of the entries at a time for others.
 */
public final class BanSweeper {
  private static final int KEYS_AT_ONCE = 20_000;

  /** Each lookup pays for the pending bans, so beyond this they are carried out in one go. */
  private static final int MOST_PENDING = 256;

  private final Store store;
  private final Bans bans;
  private Iterator<String> keys = Collections.emptyIterator();
  private long sweepingUpTo;

  public BanSweeper(Store store) {
    this.store = store;
    this.bans = store.bans;
  }

  /** When this returns, no lookup finds what the ban names as it was. */
  public void ban(Ban ban, long now) {
    if (ban.scope() == Ban.Scope.KEY) {
      for (Entry entry : store.entries(ban.subject())) {
        Head head = store.head(entry);
        store.replace(entry, head == null ? null : ban.apply(head, now));
      }
      return;
    }
    bans.add(ban, now);
    while (bans.size() > MOST_PENDING) {
      sweep();
    }
  }

  /** Call it a few times a second. */
  public void sweep() {
    if (!keys.hasNext() && bans.size() > 0) {
      keys = store.keys();
      sweepingUpTo = bans.last();
    }
    for (int left = KEYS_AT_ONCE; left > 0 && keys.hasNext(); left--) {
      for (Entry entry : store.entries(keys.next())) {
        if (entry.listed && bans.mayMatch(entry)) {
          store.replace(entry, store.head(entry));
        }
      }
    }
    if (!keys.hasNext()) {
      bans.retire(sweepingUpTo);
    }
  }
}
