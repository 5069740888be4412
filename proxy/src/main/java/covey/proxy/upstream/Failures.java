package covey.proxy.upstream;

import covey.cache.message.Failure;
import java.io.InterruptedIOException;
import java.net.UnknownHostException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLException;
import org.apache.hc.core5.http.ConnectionClosedException;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.MalformedChunkCodingException;
import org.apache.hc.core5.http.MessageConstraintException;
import org.apache.hc.core5.util.DeadlineTimeoutException;

/** Says what went wrong with an origin, as a status and one line. */
public final class Failures {
  static final Failure BUSY =
      new Failure(503, "Too many requests wait for a connection to an origin.");

  private Failures() {}

  /** For what is thrown before there is a connection. */
  public static Failure connecting(String authority, Throwable failure) {
    Throwable cause = ConnectRace.unwrapped(failure);
    if (cause instanceof Resolver.OutOfReachException) {
      return new Failure(403, authority + " " + cause.getMessage());
    }
    if (cause instanceof UnknownHostException) {
      return Failure.badGateway("The name of " + authority + " cannot be resolved.");
    }
    if (cause instanceof RejectedExecutionException || cause instanceof DeadlineTimeoutException) {
      return BUSY;
    }
    if (detail(cause).endsWith("Too many open files")) {
      return new Failure(503, "This proxy has too many open files (ulimit -n).");
    }
    if (isTimeout(cause)) {
      return Failure.timeout("Connecting to " + authority + " timed out.");
    }
    String step = cause instanceof SSLException ? "TLS with " : "Connecting to ";
    return Failure.badGateway(step + authority + " failed: " + detail(cause));
  }

  static Failure exchanging(String authority, Throwable cause) {
    String origin = "The origin " + authority;
    if (isTimeout(cause)) {
      return Failure.timeout(origin + " did not answer in time.");
    }
    if (cause instanceof Parent.RefusedException) {
      return connecting(authority, cause);
    }
    if (cause instanceof RejectedExecutionException) {
      return new Failure(503, detail(cause));
    }
    if (cause instanceof NotProcessedException) {
      return Failure.badGateway(origin + " turned the request away: " + detail(cause));
    }
    if (cause instanceof ConnectionClosedException) {
      return Failure.badGateway(origin + " closed the connection before its response ended.");
    }
    if (cause instanceof HttpException
        || cause instanceof MessageConstraintException
        || cause instanceof MalformedChunkCodingException) {
      return Failure.badGateway(origin + " sent a malformed response: " + detail(cause));
    }
    return Failure.badGateway(origin + " broke off: " + detail(cause));
  }

  static boolean isTimeout(Throwable cause) {
    return cause instanceof InterruptedIOException || cause instanceof TimeoutException;
  }

  private static String detail(Throwable cause) {
    String message = cause.getMessage();
    return message == null ? cause.getClass().getSimpleName() : message;
  }
}
