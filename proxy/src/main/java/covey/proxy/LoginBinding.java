package covey.proxy;

import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.proxy.route.Origin;
import covey.proxy.route.RoutedRequest;
import covey.proxy.upstream.ConnectionLogin;
import java.util.Comparator;
import java.util.List;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.jspecify.annotations.Nullable;

/**
 * The plan of a request that logs in a connection to its origin, or comes on a connection that has
 * done so. Its answer is one user's although it may name none, so it passes the cache by. It goes
 * to the origin that knows the user.
 */
public record LoginBinding(RoutedRequest plan, ConnectionLogin login, List<Attempt> attempts)
    implements RoutedRequest {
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

  /** Null if the request is nobody's in particular. */
  public static @Nullable LoginBinding of(RoutedRequest plan, ConnectionMetaData connection) {
    Headers headers = plan.request().headers();
    ConnectionLogin login = loginOf(connection, headers);
    if (login == null) {
      return null;
    }
    List<Attempt> knownFirst =
        plan.attempts().stream()
            .sorted(Comparator.comparing(attempt -> !login.covers(attempt.route().origin())))
            .toList();
    Origin first = knownFirst.get(0).route().origin();
    return login.covers(first) || ConnectionLogin.isBegunBy(headers)
        ? new LoginBinding(plan, login, knownFirst)
        : null;
  }

  @Override
  public Request request() {
    Request asked = plan.request();
    return new Request(asked.method(), asked.key(), asked.headers(), asked.rules().bypassing());
  }

  @Override
  public Request outgoing(Request asked) {
    return plan.outgoing(asked);
  }

  @Override
  public Response incoming(Response answer) {
    return plan.incoming(answer);
  }
}
