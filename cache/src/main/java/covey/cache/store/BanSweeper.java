package covey.cache.store;

import covey.cache.http.StoredResponse;
import java.util.Collections;
import java.util.Iterator;

/**
 * Carries bans out on a store: at once for a key, and a slice of the entries at a time for others.
 */
public final class BanSweeper {
  private static final int KEYS_AT_ONCE = 20_000;

  /** Looking through so much of a large head counts as much as another key. */
  private static final int HEAD_BYTES_PER_KEY = 128;

  private static final int USUAL_HEAD_BYTES = 2048;

  /** Pending bans take memory, so beyond this they are carried out in one go. */
  private static final int MOST_PENDING = 32_768;

  private final Store store;
  private final Bans bans;
  private Iterator<String> keys = Collections.emptyIterator();

  public BanSweeper(Store store) {
    this.store = store;
    this.bans = store.bans;
  }

  /** When this returns, no lookup finds what the ban names as it was. */
  public void ban(Ban ban, long now) {
    if (ban.scope() == Ban.Scope.KEY) {
      for (Entry entry : store.entries(ban.subject())) {
        StoredResponse head = store.head(entry);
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
    if (bans.size() == 0) {
      return;
    }
    if (!keys.hasNext()) {
      keys = store.keys();
      bans.seal();
    }
    for (int left = KEYS_AT_ONCE; left > 0 && keys.hasNext(); left--) {
      for (Entry entry : store.entries(keys.next())) {
        if (entry.listed && bans.mayMatch(entry)) {
          left -= Math.max(0, entry.headSize - USUAL_HEAD_BYTES) / HEAD_BYTES_PER_KEY;
          carryOut(entry);
        }
      }
    }
    if (!keys.hasNext()) {
      bans.retire();
    }
  }

  private void carryOut(Entry entry) {
    StoredResponse stored = store.storedHead(entry);
    StoredResponse left = bans.filter(entry, unused -> stored);
    if (left == null || !left.equals(stored)) {
      store.replace(entry, left);
    }
  }
}
