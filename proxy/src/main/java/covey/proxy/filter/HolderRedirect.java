package covey.proxy.filter;

import covey.cache.ByteSize;
import covey.cache.message.Sink;
import covey.proxy.downstream.Connectors;
import covey.proxy.downstream.RequestFields;
import covey.proxy.downstream.ResponseWriter;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.Handoff;
import covey.proxy.route.ProxyError;
import covey.proxy.route.Redirects;
import covey.proxy.route.Router;
import java.util.Optional;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;

/**
 * Lets the cache send a client to the peer that holds its object: by a 317 if the client asks for
 * that, and by a {@link Handoff} if the object is large.
 */
public final class HolderRedirect implements ClientFilter {
  private static final int PROXY_REDIRECT = 317;

  private final Router router;
  private final boolean proxyRedirect;
  private final @Nullable ByteSize handoffSize;

  /** The client of a forward proxy is never handed off. */
  public HolderRedirect(Redirects redirects, Router router, boolean forward) {
    this.router = router;
    this.proxyRedirect = redirects.proxyRedirect();
    this.handoffSize = forward ? null : redirects.handoffSize();
  }

  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) {
    if (handoffSize != null || accepts317(context)) {
      context.setPeerRedirect((holder, length) -> redirect(context, holder.url(), length));
    }
    next.proceed(context, sink);
  }

  private boolean accepts317(RequestContext context) {
    return proxyRedirect && says(context, "accept");
  }

  private static boolean says(RequestContext context, String word) {
    HttpFields fields = context.exchange().request().getHeaders();
    return word.equalsIgnoreCase(fields.get(RequestFields.PROXY_REDIRECT));
  }

  private Optional<Runnable> redirect(RequestContext context, String holder, long length) {
    ResponseWriter client = context.exchange();
    try {
      if (holder.isEmpty()
          || says(context, "followed")
          || Handoff.isMarked(Connectors.rawTarget(client.request()))) {
        return Optional.empty();
      }
      if (accepts317(context)) {
        return Optional.of(() -> client.redirect(PROXY_REDIRECT, holder));
      }
      if (handoffSize == null || length <= handoffSize.bytes()) {
        return Optional.empty();
      }
      return Handoff.location(router, context.client(), holder)
          .map(url -> () -> client.redirect(HttpStatus.TEMPORARY_REDIRECT_307, url));
    } catch (ProxyError noRouteThere) {
      return Optional.empty();
    }
  }
}
