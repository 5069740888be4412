package covey.proxy;

import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends some requests through two throwaway proxies on loopback, one playing the other's origin.
 * The cache calls the origin client and writes to clients between its answers to peers. Loading
 * those classes takes longer than a peer waits, and a late answer costs an origin request.
 */
final class ProxyWarmup {
  private static final Logger LOG = LoggerFactory.getLogger(ProxyWarmup.class);
  private static final int REQUESTS = 8;
  private static final Duration TIMEOUT = Duration.ofSeconds(5);
  private static final String LOOPBACK = "127.0.0.1";
  private static final byte[] REQUEST =
      "GET /page HTTP/1.1\r\nHost: warm-up\r\nAccept: */*\r\nConnection: close\r\n\r\n"
          .getBytes(StandardCharsets.US_ASCII);
  static final int BODY_BYTES = 100_000;

  private static boolean done;

  private ProxyWarmup() {}

  /** A failure here makes the first requests slower, and is no reason not to serve them. */
  static synchronized void runOnce() {
    if (!done) {
      done = true;
      try {
        sendRequests();
      } catch (IOException e) {
        LOG.warn("Could not warm up over loopback: {}", e.toString());
      }
    }
  }

  /** Returns the last response, head and body. */
  static byte[] sendRequests() throws IOException {
    try (ProxyServer site = bind("site", URI.create("http://warm-up.invalid"));
        ProxyServer front =
            bind("front", URI.create("http://" + LOOPBACK + ":" + site.address().getPort()))) {
      site.startWith((request, loader, sink, redirect) -> answer(sink));
      front.startWith((request, loader, sink, redirect) -> loader.load(request, sink));
      for (int i = 1; i < REQUESTS; i++) {
        ask(front.address());
      }
      return ask(front.address());
    }
  }

  private static ProxyServer bind(String name, URI origin) throws IOException {
    return ProxyServer.bind(
        new ProxySettings(
            name,
            new InetSocketAddress(InetAddress.getAllByName(LOOPBACK)[0], 0),
            Routing.to(origin),
            ConnectionSettings.plain(TIMEOUT, TIMEOUT)));
  }

  private static void answer(Sink sink) {
    sink.head(
        new Response(200, Headers.of("Cache-Control", "max-age=60", "ETag", "\"1\""), BODY_BYTES));
    sink.write(ByteBuffer.allocate(BODY_BYTES), true, Sink.Done.IGNORED);
  }

  private static byte[] ask(InetSocketAddress proxy) throws IOException {
    try (Socket socket = new Socket(Proxy.NO_PROXY)) {
      socket.connect(proxy, (int) TIMEOUT.toMillis());
      socket.setSoTimeout((int) TIMEOUT.toMillis());
      socket.getOutputStream().write(REQUEST);
      return socket.getInputStream().readAllBytes();
    }
  }
}
