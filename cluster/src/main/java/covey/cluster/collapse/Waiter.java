package covey.cluster.collapse;

/** Waits for a fetch's head, and hears one of the first two calls. */
public interface Waiter {
  /** The answer may not suit this waiter. To get its bytes, follow the fetch before returning. */
  void answered(SharedFetch fetch, FetchResult answer);

  void fetchFailed(SharedFetch fetch, FetchFailure failure);

  /** Whether a response has begun that only this fetch can complete. */
  default boolean isCommitted() {
    return false;
  }

  /** The fetch has turned to a peer. A waiter that is itself a peer must leave. */
  default void diverted(SharedFetch fetch) {}
}
