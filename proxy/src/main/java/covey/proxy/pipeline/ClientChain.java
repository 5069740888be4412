package covey.proxy.pipeline;

import covey.cache.message.Sink;
import covey.proxy.route.ProxyError;
import java.util.List;

/**
 * The client filters that are still to run, and what answers after them. A chain keeps nothing of a
 * request, so it is built once, and may be called from any thread and any number of times.
 */
@FunctionalInterface
public interface ClientChain {
  /** Answers without blocking. A refusal goes to the sink as a failure. */
  void proceed(RequestContext context, Sink sink);

  static ClientChain of(List<ClientFilter> filters, ClientChain end) {
    if (filters.isEmpty()) {
      return end;
    }
    ClientFilter first = filters.get(0);
    ClientChain rest = of(filters.subList(1, filters.size()), end);
    if (first.equals(ClientFilter.NONE)) {
      return rest;
    }
    return (context, sink) -> {
      try {
        first.filter(context, sink, rest);
      } catch (ProxyError refusal) {
        context.refuse(refusal.failure(), sink);
      }
    };
  }
}
