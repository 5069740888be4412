package covey.cache.disk;

import java.io.IOException;
import java.util.Collections;
import java.util.Iterator;

/**
 * Carries bans out on the objects on disk, so that the bans can be forgotten. A sweep reads every
 * head, so it waits until many bans have gathered, and then keeps pace with those that follow.
 */
final class BanLurker {
  private static final int BANS_PER_SWEEP = 32_768;

  private final Shelf shelf;
  private Iterator<Long> digests = Collections.emptyIterator();
  private boolean sweeping;
  private long upTo;

  BanLurker(Shelf shelf) {
    this.shelf = shelf;
  }

  /** Does the share of a sweep that so many new bans owe. */
  void keepUpWith(int bans) throws IOException {
    long owed = bans * (1L + shelf.catalogue.size() / BANS_PER_SWEEP);
    while (owed > 0 && step()) {
      owed--;
    }
  }

  /** Does a little of the work. False if there is none to do. */
  boolean step() throws IOException {
    if (!sweeping && shelf.catalogue.banCount() < BANS_PER_SWEEP) {
      return false;
    }
    if (!sweeping) {
      digests = shelf.catalogue.digests();
      upTo = shelf.catalogue.lastBan();
    }
    // A sweep that fails has passed an object over, and so must start again.
    sweeping = false;
    if (digests.hasNext()) {
      long digest = digests.next();
      for (Shelved object : shelf.catalogue.of(digest)) {
        carryOut(digest, object);
      }
      sweeping = true;
    } else {
      shelf.swept(upTo);
    }
    return true;
  }

  private void carryOut(long digest, Shelved object) throws IOException {
    if (object.head > upTo || isSpared(object)) {
      return;
    }
    Page left = shelf.latest(object);
    if (left == null) {
      shelf.remove(digest, object.version);
    } else {
      shelf.append(Page.ofHead(left.key(), left.head()));
    }
  }

  private boolean isSpared(Shelved object) throws IOException {
    Page page = shelf.peek(object);
    return page != null
        && page.head()
            .equals(shelf.catalogue.filter(page.key(), page.head(), object.head, shelf.now()));
  }
}
