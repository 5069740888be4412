package covey.proxy.filter;

import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.proxy.downstream.ClientBody;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.ProxyError;
import covey.proxy.upstream.RequestBody;
import org.eclipse.jetty.http.HttpHeader;

/**
 * Opens a request's body. A GET or HEAD that has one bypasses the cache, since the key cannot tell
 * what the body would change in the answer.
 */
public record RequestBodyFilter(long mostBytes) implements ClientFilter {
  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    ClientBody body = context.exchange().openBody();
    if (body != null) {
      body.limitTo(mostBytes);
    }
    context.setBody(body);
    Request request = context.request();
    if (RequestBody.hasContent(context.body()) && (request.isGet() || request.isHead())) {
      context.bypassCache();
    }
    passOnWishForTrailers(context);
    next.proceed(context, sink);
  }

  /** A gRPC server refuses a client that has not said that it takes them. */
  private static void passOnWishForTrailers(RequestContext context) {
    Request request = context.request();
    if ((request.rules().bypass() || !(request.isGet() || request.isHead()))
        && context.exchange().request().getHeaders().contains(HttpHeader.TE, "trailers")) {
      context.setRequest(request.with(request.headers().with("TE", "trailers")));
    }
  }
}
