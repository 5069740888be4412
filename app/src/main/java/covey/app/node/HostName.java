package covey.app.node;

import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;

/** This machine's name, and the default name of a node on it. */
final class HostName {
  private HostName() {}

  /** Asks Linux first, because the JDK's way waits for DNS. */
  static String local() {
    try {
      return Files.readString(Path.of("/proc/sys/kernel/hostname")).strip();
    } catch (IOException notLinux) {
      try {
        return InetAddress.getLocalHost().getHostName();
      } catch (UnknownHostException nameless) {
        return "localhost";
      }
    }
  }

  /**
   * The short host name and the port: the same after a restart, and different for each node. Nodes
   * on chosen addresses of one machine can share a port, so their names have the address too.
   */
  static String nodeName(String host, InetAddress listen, int port) {
    String address = listen.getHostAddress();
    String chosen = listen.isAnyLocalAddress() || address.equals("127.0.0.1") ? "" : "-" + address;
    return (host.replaceFirst("\\..*", "") + chosen + "-" + port).replaceAll("[^\\w.-]", "-");
  }
}
