package covey.proxy.pipeline;

import covey.cache.message.Cancellable;
import covey.cache.message.Sink;
import covey.proxy.upstream.OriginClient;
import java.util.List;

/** The origin filters that are still to run, and the client that sends the request after them. */
@FunctionalInterface
public interface OriginChain {
  Cancellable proceed(UpstreamRequest fetch, Sink sink);

  static OriginChain of(List<OriginFilter> filters, OriginClient client) {
    if (filters.isEmpty()) {
      return (fetch, sink) -> fetch.send(client, sink);
    }
    OriginFilter first = filters.get(0);
    OriginChain rest = of(filters.subList(1, filters.size()), client);
    return (fetch, sink) -> first.filter(fetch, sink, rest);
  }
}
