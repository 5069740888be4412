package covey.cluster.collapse;

import covey.cache.message.Cancellable;

/** Where a fetch's bytes come from. */
public interface FetchSource extends Cancellable {
  FetchSource NONE = () -> {};

  /** The fetch's {@link SharedFetch#limit} may have risen. */
  default void proceed() {}
}
