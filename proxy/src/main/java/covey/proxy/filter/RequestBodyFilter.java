package covey.proxy.filter;

import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.ProxyError;
import covey.proxy.upstream.RequestBody;

/**
 * Opens a request's body. A GET or HEAD that has one bypasses the cache, since the key cannot tell
 * what the body would change in the answer.
 */
public final class RequestBodyFilter implements ClientFilter {
  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    context.setBody(context.exchange().openBody());
    Request request = context.request();
    if (RequestBody.hasContent(context.body()) && (request.isGet() || request.isHead())) {
      context.bypassCache();
    }
    next.proceed(context, sink);
  }
}
