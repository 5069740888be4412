package covey.proxy.pipeline;

import covey.cache.message.Cancellable;
import covey.cache.message.Sink;
import java.util.List;

/** The origin filters that are still to run, and what sends the request after them. */
@FunctionalInterface
public interface OriginChain {
  Cancellable proceed(UpstreamRequest fetch, Sink sink);

  static OriginChain of(List<OriginFilter> filters, OriginChain end) {
    if (filters.isEmpty()) {
      return end;
    }
    OriginFilter first = filters.get(0);
    OriginChain rest = of(filters.subList(1, filters.size()), end);
    return (fetch, sink) -> first.filter(fetch, sink, rest);
  }
}
