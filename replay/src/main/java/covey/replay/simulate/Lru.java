package covey.replay.simulate;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/** A model of one cache that drops what was used longest ago, and spends nothing on headers. */
final class Lru {
  private final Map<Integer, Long> sizes = new LinkedHashMap<>(16, 0.75f, true);
  private final long capacity;
  private long used;

  Lru(long capacity) {
    this.capacity = capacity;
  }

  /** Tells whether the object is here, and if so marks it as used. */
  boolean use(int object) {
    return sizes.get(object) != null;
  }

  /** Takes an object that is not here. */
  void add(int object, long size) {
    if (size > capacity) {
      return;
    }
    Iterator<Long> oldest = sizes.values().iterator();
    while (size > capacity - used) {
      used -= oldest.next();
      oldest.remove();
    }
    sizes.put(object, size);
    used += size;
  }
}
