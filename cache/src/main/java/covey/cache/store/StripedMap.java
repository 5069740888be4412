package covey.cache.store;

import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A map for millions of keys. One table would hold its writer up for a tenth of a second whenever
 * it doubled, so there are many. One thread writes; others read without a lock.
 */
public final class StripedMap<K, V> {
  private static final int STRIPE_BITS = 6;

  private final List<Map<K, V>> stripes =
      Stream.<Map<K, V>>generate(ConcurrentHashMap::new).limit(1 << STRIPE_BITS).toList();
  private volatile int size;

  /** Finds a key by anything that has its hash code and claims to equal it. */
  public @Nullable V get(Object key) {
    return stripe(key).get(key);
  }

  public void put(K key, V value) {
    int before = size;
    size = stripe(key).put(key, value) == null ? before + 1 : before;
  }

  public void remove(K key) {
    int before = size;
    size = stripe(key).remove(key) == null ? before : before - 1;
  }

  public int size() {
    return size;
  }

  /** The keys, give or take those that come and go meanwhile. */
  public Iterator<K> keys() {
    Iterator<Map<K, V>> rest = stripes.iterator();
    return new Iterator<>() {
      private Iterator<K> stripe = Collections.emptyIterator();

      @Override
      public boolean hasNext() {
        return current().hasNext();
      }

      @Override
      public K next() {
        return current().next();
      }

      private Iterator<K> current() {
        while (!stripe.hasNext() && rest.hasNext()) {
          stripe = rest.next().keySet().iterator();
        }
        return stripe;
      }
    };
  }

  private Map<K, V> stripe(Object key) {
    return stripes.get((key.hashCode() * 0x9E3779B9) >>> (Integer.SIZE - STRIPE_BITS));
  }
}
