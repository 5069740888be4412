package covey.tests.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;

/** An origin as a process, for another network namespace. A page says "old" until it is written. */
final class NotebookOrigin {
  private NotebookOrigin() {}

  public static void main(String[] arguments) throws IOException {
    Map<String, byte[]> pages = new HashMap<>();
    var address = new InetSocketAddress(arguments[0], Integer.parseInt(arguments[1]));
    HttpServer server = HttpServer.create(address, 0);
    server.createContext(
        "/",
        exchange -> {
          String path = exchange.getRequestURI().getPath();
          if (exchange.getRequestMethod().equals("PUT")) {
            pages.put(path, exchange.getRequestBody().readAllBytes());
          } else {
            exchange.getResponseHeaders().add("Cache-Control", "max-age=3600");
          }
          byte[] body = pages.getOrDefault(path, "old".getBytes(UTF_8));
          exchange.sendResponseHeaders(200, body.length);
          exchange.getResponseBody().write(body);
          exchange.close();
        });
    server.start();
    System.out.println("ready");
  }
}
