package covey.proxy.filter;

import static java.nio.charset.StandardCharsets.US_ASCII;

import covey.cache.message.Sink;
import covey.proxy.access.AccessControl;
import covey.proxy.downstream.Interceptor;
import covey.proxy.intercept.Interception;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.ClientRequest;
import covey.proxy.route.ProxyError;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Response;
import org.jspecify.annotations.Nullable;

/** {@code GET /ca.pem}, asked of the proxy itself. It takes no login, as none can be sent there. */
public record AuthorityDownload(Supplier<@Nullable Interceptor> inForce, AccessControl access)
    implements ClientFilter {
  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    Interceptor interceptor = inForce.get();
    ClientRequest client = context.client();
    if (interceptor == null
        || !(client.method().equals("GET") || client.method().equals("HEAD"))
        || !client.target().equals(Interception.PATH)) {
      next.proceed(context, sink);
      return;
    }
    access.admit(client.peer());
    Response response = context.exchange().response();
    response
        .getHeaders()
        .putDate(HttpHeader.DATE, System.currentTimeMillis())
        .put(HttpHeader.CONTENT_TYPE, Interception.MEDIA_TYPE)
        .put(HttpHeader.CACHE_CONTROL, "no-store");
    response.write(
        true,
        US_ASCII.encode(interceptor.interception().certificate()),
        context.exchange().callback());
  }
}
