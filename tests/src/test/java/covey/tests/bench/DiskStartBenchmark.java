package covey.tests.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.disk.BlockRecord;
import covey.cache.disk.DiskStore;
import covey.cache.http.ResponseTiming;
import covey.cache.http.StoredResponse;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.replace.EvictionCandidate;
import covey.tests.harness.Mode;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** How long a node with a million objects on disk takes from launch to ready. */
class DiskStartBenchmark extends Scenario implements DiskStore.Owner {
  private static final int OBJECTS = 1_000_000;
  private static final String BODY = "x".repeat(100);

  @Override
  protected String javaOptions() {
    return "";
  }

  @Test
  void measure() throws IOException {
    Path path = directory.resolve("disk");
    try (DiskStore disk = DiskStore.open(path, ByteSize.parse("10G"), 2 * OBJECTS, this)) {
      for (int i = 0; i < OBJECTS; i++) {
        Request request = Request.get(origin.url() + "/" + i);
        ResponseTiming receipt =
            new ResponseTiming(request, epochNanos(), epochNanos(), epochNanos() / 1_000_000_000);
        StoredResponse head =
            receipt
                .read(200, Headers.of("Cache-Control", "max-age=3600"), BODY.length(), i + 1)
                .head();
        disk.put(new BlockRecord(request.key(), head, 0, ByteBuffer.wrap(BODY.getBytes(UTF_8))));
        if (i % 10_000 == 0) {
          CompletableFuture<Void> written = new CompletableFuture<>();
          disk.ban(List.of(), ByteBuffer.allocate(0), () -> written.complete(null));
          written.join();
        }
      }
    }

    long start = System.nanoTime();
    TestNode node = group(Mode.REVERSE).set("memory", "256M").set("disk", path).add();
    System.out.printf(Locale.ROOT, "ready after %.1f s%n", (System.nanoTime() - start) / 1e9);

    for (int i = 0; i < OBJECTS; i += 9_973) {
      assertThat(node.get("/" + i).text()).isEqualTo(BODY);
    }
    assertThat(origin.requests()).isEmpty();
  }

  @Override
  public long epochNanos() {
    return TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis());
  }

  @Override
  public void changed(long digest) {}

  @Override
  public double[] value(List<EvictionCandidate> copies) {
    return new double[copies.size()];
  }

  @Override
  public void trouble(String cause) {
    System.out.println("the disk: " + cause);
  }
}
