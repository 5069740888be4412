package covey.cluster.request;

import covey.cache.http.StoredResponse;
import covey.cache.store.Entry;
import covey.cluster.purge.PurgeEpoch;
import org.jspecify.annotations.Nullable;

/**
 * The stored response that a transaction knows of: the one to revalidate, or to serve if the origin
 * fails. Its bytes stay readable while the origin is asked about it.
 */
final class KnownCopy {
  private @Nullable Entry held;
  private @Nullable StoredResponse stale;
  private PurgeEpoch lookedUpAt = PurgeEpoch.FIRST;

  @Nullable StoredResponse stale() {
    return stale;
  }

  /** Bans after this may name the copy. */
  PurgeEpoch lookedUpAt() {
    return lookedUpAt;
  }

  /** A new lookup begins. */
  void forget(PurgeEpoch now) {
    release();
    stale = null;
    lookedUpAt = now;
  }

  /** The response in hand has outlived every ban so far. */
  void renew(PurgeEpoch now) {
    lookedUpAt = now;
  }

  void hold(Entry entry) {
    entry.retain();
    release();
    held = entry;
  }

  /** Takes a copy as the one to revalidate, if it is this client's to see and the latest. */
  void consider(@Nullable StoredResponse copy, CacheRequest request) {
    if (copy != null
        && request.maySee(copy)
        && (stale == null || copy.askedAt() > stale.askedAt())) {
      stale = copy;
    }
  }

  void dropStale() {
    stale = null;
  }

  /** The bytes that are held, if they are those of this response. */
  @Nullable Entry entryOf(StoredResponse head) {
    return held != null && held.version() == head.version() ? held : null;
  }

  void release() {
    if (held != null) {
      held.release();
      held = null;
    }
  }
}
