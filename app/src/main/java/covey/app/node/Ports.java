package covey.app.node;

import covey.app.config.Addresses;
import covey.app.config.Configuration;
import covey.app.config.Setting;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.Locale;

/** The rule for ports: a default that is taken gives way to the next, and an asked one does not. */
final class Ports {
  private static final int MOST_TRIES = 200;

  /** Opens a server, or throws {@link BindException}. */
  interface Binder<T> {
    T bind(InetSocketAddress address) throws IOException;
  }

  private Ports() {}

  /** The binder never sees port 0, since a node's name needs the real port. */
  static <T> T bind(Configuration config, Setting<InetSocketAddress> setting, Binder<T> binder)
      throws IOException {
    InetSocketAddress wanted = config.get(setting);
    InetAddress host = wanted.getAddress();
    boolean any = wanted.getPort() == 0;
    int tries = any || !config.isGiven(setting) ? MOST_TRIES : 1;
    for (int tried = 0; ; tried++) {
      try {
        return binder.bind(
            new InetSocketAddress(host, any ? freePort(host) : wanted.getPort() + tried));
      } catch (IOException e) {
        if (!(e instanceof BindException) || tried + 1 == tries) {
          throw new IOException(
              "%s: cannot listen on %s: %s"
                  .formatted(config.source(setting), Addresses.format(wanted), cause(e)),
              e);
        }
      }
    }
  }

  private static int freePort(InetAddress host) throws IOException {
    try (ServerSocket probe = new ServerSocket(0, 1, host)) {
      return probe.getLocalPort();
    }
  }

  private static String cause(Throwable failure) {
    return failure.getCause() != null
        ? cause(failure.getCause())
        : String.valueOf(failure.getMessage()).toLowerCase(Locale.ROOT);
  }
}
