package covey.proxy.upstream;

import covey.cache.message.Failure;
import java.io.InterruptedIOException;
import java.net.UnknownHostException;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertPathValidatorException;
import java.security.cert.CertificateExpiredException;
import java.security.cert.CertificateNotYetValidException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.apache.hc.core5.http.ConnectionClosedException;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.MalformedChunkCodingException;
import org.apache.hc.core5.http.MessageConstraintException;
import org.apache.hc.core5.util.DeadlineTimeoutException;
import org.jspecify.annotations.Nullable;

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
    String distrust = distrust(cause);
    if (distrust != null) {
      return Failure.badGateway("TLS with " + authority + " failed: its certificate " + distrust);
    }
    String step = cause instanceof SSLException ? "TLS with " : "Connecting to ";
    return Failure.badGateway(step + authority + " failed: " + detail(cause));
  }

  /** Why the origin's certificate was refused, as the rest of a sentence; null if it was not. */
  private static @Nullable String distrust(Throwable failure) {
    String why = null;
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof CertificateExpiredException) {
        return "has expired (" + detail(cause) + ").";
      } else if (cause instanceof CertificateNotYetValidException) {
        return "is not valid yet (" + detail(cause) + ").";
      } else if (cause instanceof CertPathBuilderException) {
        return "is not signed by an authority that this proxy trusts (origin-ca).";
      } else if (cause instanceof SSLPeerUnverifiedException) {
        return "is for another name: " + detail(cause);
      } else if (cause instanceof CertPathValidatorException) {
        why = "cannot be verified: " + detail(cause);
      }
    }
    return why;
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
