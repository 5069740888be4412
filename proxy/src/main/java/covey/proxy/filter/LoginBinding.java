package covey.proxy.filter;

import covey.cache.message.Headers;
import covey.cache.message.Sink;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.RoutedRequest;
import covey.proxy.upstream.ConnectionLogin;
import java.util.Comparator;
import java.util.List;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.jspecify.annotations.Nullable;

/**
 * Finds a request that logs in a connection to its origin, or comes on a connection that has done
 * so. Its answer is one user's although it may name none, so it bypasses the cache. It goes to the
 * origin that knows the user, and no other request gets the login's connections.
 */
public final class LoginBinding implements ClientFilter {
  private static final String LOGIN = ConnectionLogin.class.getName();

  /** The login of a client's connection, if this request or an earlier one has begun one. */
  public static @Nullable ConnectionLogin loginOf(ConnectionMetaData connection, Headers request) {
    if (connection.getAttribute(LOGIN) instanceof ConnectionLogin known) {
      return known;
    }
    if (!ConnectionLogin.isBegunBy(request)) {
      return null;
    }
    ConnectionLogin begun = new ConnectionLogin();
    connection.setAttribute(LOGIN, begun);
    return begun;
  }

  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) {
    ConnectionLogin login = loginOf(context.connection(), context.request().headers());
    if (login != null) {
      bind(context, login);
    }
    next.proceed(context, sink);
  }

  private static void bind(RequestContext context, ConnectionLogin login) {
    List<RoutedRequest.Attempt> knownFirst =
        context.origins().stream()
            .sorted(Comparator.comparing(attempt -> !login.covers(attempt.target().origin())))
            .toList();
    if (login.covers(knownFirst.get(0).target().origin())
        || ConnectionLogin.isBegunBy(context.request().headers())) {
      context.bypassCache();
      context.setLogin(login);
      context.pinOrigins(knownFirst);
    }
  }
}
