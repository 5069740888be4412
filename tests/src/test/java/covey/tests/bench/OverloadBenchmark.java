package covey.tests.bench;

import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Crowd;
import covey.tests.harness.Program;
import covey.tests.harness.Scenario;
import covey.tests.harness.SlowSite;
import covey.tests.harness.SlowSite.Item;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Ten minutes ({@code -Dminutes=N}) of slow readers, slow origins, large objects and bursts beyond
 * {@code max-connections}, all at once, on one node with the default memory.
 */
class OverloadBenchmark extends Scenario {
  private static final long DOCUMENTED_MEBIBYTES = 256 + 300;
  private static final int MAX_CONNECTIONS = Integer.getInteger("connections", 8000);
  private static final long NANOS = Duration.ofMinutes(Integer.getInteger("minutes", 10)).toNanos();

  private final Map<String, Future<Map<String, Integer>>> loads = new LinkedHashMap<>();
  private URI url;
  private long end;

  private interface Round {
    void run(Crowd crowd, Random random) throws IOException, InterruptedException;
  }

  @Override
  protected String javaOptions() {
    return System.getProperty("options", "");
  }

  @Test
  @Timeout(value = 2, unit = TimeUnit.HOURS)
  void measure() throws Exception {
    SlowSite site = closeLater(new SlowSite());
    String flags = "serve --listen 0 --admin 0 --group %s --origin %s --max-connections %d %s";
    String more = System.getProperty("flags", "");
    Program node =
        covey(flags.formatted(UUID.randomUUID(), site.url(), MAX_CONNECTIONS, more).split(" +"));
    url = URI.create(node.awaitOutput("listen +(\\S+)\\s").group(1));
    end = System.nanoTime() + NANOS;

    repeat("quick readers", 1 << 18, this::quickReaders);
    repeat("large objects", 1 << 20, this::largeObjects);
    repeat("slow readers", 8192, this::slowReaders);
    repeat("slow origins", 1 << 16, this::slowOrigins);
    repeat("bursts", 8192, this::burst);
    while (!loads.values().stream().allMatch(Future::isDone)) {
      TimeUnit.SECONDS.sleep(15);
      System.out.printf("peak resident memory: %d MiB%n", node.peakMebibytes());
    }

    for (var load : loads.entrySet()) {
      System.out.printf("%-14s %s%n", load.getKey(), load.getValue().get());
    }
    for (var load : loads.values()) {
      assertThat(load.get().keySet()).isSubsetOf(Crowd.WHOLE, Crowd.REFUSED, "left");
    }
    assertThat(node.peakMebibytes()).isLessThan(DOCUMENTED_MEBIBYTES);
    assertThat(node.err()).doesNotContain("ERROR");
  }

  private void repeat(String name, int receiveBytes, Round round) {
    loads.put(
        name,
        meanwhile(
            () -> {
              Random random = new Random(name.hashCode());
              try (Crowd crowd = new Crowd(url, receiveBytes)) {
                while (System.nanoTime() < end) {
                  round.run(crowd, random);
                }
                return crowd.outcomes();
              }
            }));
  }

  /** Twice as many bytes as the cache holds, the first of them asked for most. */
  private static Item popular(Random random) {
    int number = (int) Math.pow(200, random.nextDouble());
    long[] lengths = {1000, 100_000, 2_000_000, 8_000_000};
    return new Item(number, lengths[number % lengths.length], 0, 0);
  }

  private void quickReaders(Crowd crowd, Random random) throws IOException, InterruptedException {
    for (int i = 0; i < 10; i++) {
      crowd.ask(popular(random), 0);
    }
    crowd.finish();
    TimeUnit.MILLISECONDS.sleep(200);
  }

  private void largeObjects(Crowd crowd, Random random) throws IOException, InterruptedException {
    Item larger = new Item(1000 + random.nextInt(3), 300_000_000, 0, 0);
    crowd.ask(larger, 0);
    crowd.ask(larger, random.nextLong(larger.length()));
    crowd.finish();
    TimeUnit.SECONDS.sleep(5);
  }

  private void slowReaders(Crowd crowd, Random random) throws IOException, InterruptedException {
    for (int i = 0; i < 1500; i++) {
      Item item = popular(random);
      crowd.ask(item, random.nextLong(item.length()));
    }
    for (int second = 0; second < 30; second++) {
      crowd.read(16 * 1024);
      TimeUnit.SECONDS.sleep(1);
    }
    crowd.thinTo(10);
    crowd.finish();
  }

  private void slowOrigins(Crowd crowd, Random random) throws IOException, InterruptedException {
    for (int i = 0; i < 1000; i++) {
      int number = 2000 + random.nextInt(1_000_000);
      crowd.ask(new Item(number, i % 20 == 0 ? 1_000_000 : 100_000, 3000, 300), 0);
    }
    crowd.finish();
    TimeUnit.SECONDS.sleep(5);
  }

  private void burst(Crowd crowd, Random random) throws IOException, InterruptedException {
    TimeUnit.SECONDS.sleep(30);
    for (int i = 0; i < MAX_CONNECTIONS + 500; i++) {
      crowd.ask(popular(random), 0);
    }
    TimeUnit.SECONDS.sleep(5);
    crowd.read(1024);
    crowd.thinTo(10);
    crowd.finish();
  }
}
