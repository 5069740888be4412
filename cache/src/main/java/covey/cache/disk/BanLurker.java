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

  private final LogStore logStore;
  private Iterator<Long> digests = Collections.emptyIterator();
  private boolean sweeping;
  private long upTo;

  BanLurker(LogStore logStore) {
    this.logStore = logStore;
  }

  /** Does the share of a sweep that so many new bans owe. */
  void keepUpWith(int bans) throws IOException {
    long owed = bans * (1L + logStore.diskIndex.size() / BANS_PER_SWEEP);
    while (owed > 0 && step()) {
      owed--;
    }
  }

  /** Does a little of the work. False if there is none to do. */
  boolean step() throws IOException {
    if (!sweeping && logStore.diskIndex.banCount() < BANS_PER_SWEEP) {
      return false;
    }
    if (!sweeping) {
      digests = logStore.diskIndex.digests();
      upTo = logStore.diskIndex.lastBan();
    }
    // A sweep that fails has passed an object over, and so must start again.
    sweeping = false;
    if (digests.hasNext()) {
      long digest = digests.next();
      for (DiskEntry object : logStore.diskIndex.of(digest)) {
        carryOut(digest, object);
      }
      sweeping = true;
    } else {
      logStore.swept(upTo);
    }
    return true;
  }

  private void carryOut(long digest, DiskEntry object) throws IOException {
    if (object.head > upTo || isSpared(object)) {
      return;
    }
    BlockRecord left = logStore.latest(object);
    if (left == null) {
      logStore.remove(digest, object.version);
    } else {
      logStore.append(BlockRecord.ofHead(left.key(), left.head()));
    }
  }

  private boolean isSpared(DiskEntry object) throws IOException {
    BlockRecord page = logStore.peek(object);
    return page != null
        && page.head()
            .equals(
                logStore.diskIndex.filter(page.key(), page.head(), object.head, logStore.now()));
  }
}
