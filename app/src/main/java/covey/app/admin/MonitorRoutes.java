package covey.app.admin;

import covey.app.monitor.Monitor;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.Yaml;

/** What other programs read: the metrics, and the description of this API. */
final class MonitorRoutes {
  static final String PROMETHEUS_TEXT = "text/plain; version=0.0.4; charset=utf-8";

  private volatile @Nullable Monitor monitor;

  void read(Monitor node) {
    monitor = node;
  }

  List<Endpoint<Call>> endpoints() {
    return List.of(
        new Endpoint<>(
            "GET",
            "/metrics",
            call -> CompletableFuture.supplyAsync(this::metrics, call.threads())),
        new Endpoint<>(
            "GET",
            "/api/openapi.json",
            call ->
                CompletableFuture.supplyAsync(
                    () -> AdminResponse.json(description()), call.threads())));
  }

  private AdminResponse metrics() {
    return new AdminResponse(200, PROMETHEUS_TEXT, Objects.requireNonNull(monitor).metrics());
  }

  static Object description() {
    try (InputStream yaml = MonitorRoutes.class.getResourceAsStream("openapi.yaml")) {
      return new Yaml().load(yaml);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
