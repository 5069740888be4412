package covey.replay.simulate;

import covey.cache.replace.Replacement;
import covey.cluster.Lookup;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A way for a group to cache. */
public sealed interface Scheme {
  /** The name that users see. */
  String label();

  /**
   * Covey's own code.
   *
   * @param lookup null chooses as a node would
   */
  record Covey(Replacement policy, @Nullable Lookup lookup) implements Scheme {
    @Override
    public String label() {
      return "covey "
          + policy.label()
          + (lookup == null ? "" : " (" + lookup.name().toLowerCase(Locale.ROOT) + ")");
    }
  }

  /** Models to compare with, made of LRU caches. */
  enum Model implements Scheme {
    NO_COOPERATION("no cooperation"),
    SIBLINGS("ICP siblings"),
    SHARDING("hash sharding"),
    ONE_CACHE("one big cache"),
    UNLIMITED("unlimited memory");

    private final String label;

    Model(String label) {
      this.label = label;
    }

    @Override
    public String label() {
      return label;
    }
  }
}
