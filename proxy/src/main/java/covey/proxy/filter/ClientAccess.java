package covey.proxy.filter;

import covey.cache.message.Sink;
import covey.proxy.access.AccessControl;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.ProxyError;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/** Applies {@code allow-clients} and {@code htpasswd}. */
public final class ClientAccess implements ClientFilter {
  private static final String SESSION = AccessControl.Session.class.getName();

  private final AccessControl access;

  public ClientAccess(AccessControl access) {
    this.access = access;
  }

  /** What is known of the connection of a request that this filter has let through. */
  static AccessControl.Session sessionOf(RequestContext context) {
    return (AccessControl.Session) context.connection().getAttribute(SESSION);
  }

  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    AccessControl.Session session = admit(context);
    String credentials =
        context.exchange().request().getHeaders().get(HttpHeader.PROXY_AUTHORIZATION);
    if (session.covers(credentials)) {
      next.proceed(context, sink);
      return;
    }
    session
        .logIn(credentials)
        .thenAccept(
            refusal -> refusal.ifPresentOrElse(sink::fail, () -> next.proceed(context, sink)))
        .exceptionally(
            fault -> {
              context.exchange().callback().failed(fault);
              return null;
            });
  }

  private AccessControl.Session admit(RequestContext context) throws ProxyError {
    AccessControl.Session session = sessionOf(context);
    if (session == null || !session.isCurrent()) {
      try {
        session = access.admit(context.client().peer());
      } catch (ProxyError stranger) {
        context.exchange().response().getHeaders().put(HttpFields.CONNECTION_CLOSE);
        throw stranger;
      }
      context.connection().setAttribute(SESSION, session);
    }
    return session;
  }
}
