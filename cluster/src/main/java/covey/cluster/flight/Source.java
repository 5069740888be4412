package covey.cluster.flight;

import covey.cache.message.Cancellable;

/** Where a flight's bytes come from. */
public interface Source extends Cancellable {
  Source NONE = () -> {};

  /** The flight's {@link Flight#limit} may have risen. */
  default void proceed() {}
}
