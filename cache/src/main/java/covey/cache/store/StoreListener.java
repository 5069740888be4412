package covey.cache.store;

import covey.cache.replace.EvictionCandidate;

/** Hears what happens in a {@link Store}, on the thread that changes it, and changes nothing. */
public interface StoreListener {
  /** A key's entries have changed. */
  default void changed(String key) {}

  /** Since the last call, an entry has answered this node's clients and its peers so many times. */
  default void used(Entry entry, int byClients, int byPeers) {}

  /**
   * A block is about to lose its place, and can still be read. If its body is not resumable, all
   * the others go with it.
   */
  default void evicting(Entry entry, int blockIndex, EvictionCandidate copy) {}
}
