package covey.proxy.filter;

import covey.cache.message.Cancellable;
import covey.cache.message.Sink;
import covey.proxy.pipeline.OriginChain;
import covey.proxy.pipeline.OriginFilter;
import covey.proxy.pipeline.UpstreamRequest;

/**
 * Adds the {@code Host}, {@code Forwarded} and {@code X-Forwarded-*} that the route passes on, and
 * then applies {@code request-headers}.
 */
public final class ForwardedFields implements OriginFilter {
  @Override
  public Cancellable filter(UpstreamRequest fetch, Sink sink, OriginChain next) {
    return next.proceed(fetch.with(fetch.context().outgoing(fetch.request())), sink);
  }
}
