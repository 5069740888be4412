package covey.cache.message;

/** Work that can be called off. Cancelling twice, or too late, does nothing. */
@FunctionalInterface
public interface Cancellable {
  Cancellable NOTHING = () -> {};

  void cancel();
}
