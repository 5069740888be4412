package covey.cache.message;

/** The origin, as the cache sees it. */
@FunctionalInterface
public interface Loader {
  /**
   * Starts a fetch, without blocking, and streams the answer to the sink. For GET and HEAD the
   * cache may call this several times, with other conditions and ranges than the client's, and
   * after the client has had its answer. A body that ends early must end in {@link Sink#fail}.
   */
  Cancellable load(Request request, Sink sink);
}
