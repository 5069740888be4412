package covey.proxy.filter;

import covey.cache.message.Cancellable;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.pipeline.ForwardingSink;
import covey.proxy.pipeline.OriginChain;
import covey.proxy.pipeline.OriginFilter;
import covey.proxy.pipeline.UpstreamRequest;
import covey.proxy.route.RoutedRequest;

/** Turns an origin's references to itself into paths of its route, before they are stored. */
public final class LocationRewrite implements OriginFilter {
  @Override
  public Cancellable filter(UpstreamRequest fetch, Sink sink, OriginChain next) {
    RoutedRequest route = fetch.context().route();
    return next.proceed(
        fetch,
        new ForwardingSink(sink) {
          @Override
          public void head(Response response) {
            super.head(route.incoming(response));
          }
        });
  }
}
