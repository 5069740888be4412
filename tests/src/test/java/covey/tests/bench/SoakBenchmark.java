package covey.tests.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Client;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Ten minutes ({@code -Dminutes=N}) of load on four nodes with disks, while objects change and are
 * purged, and three of the nodes are killed or stopped in turn and come back. The fourth is
 * watched.
 */
class SoakBenchmark extends Scenario {
  private static final int OBJECTS = 2000;
  private static final int[] SIZES = {300, 2_000, 2_000, 20_000, 20_000, 90_000, 700_000};
  private static final long NANOS = Duration.ofMinutes(Integer.getInteger("minutes", 10)).toNanos();

  /** Bounds the load, and so what the stand-in origin records. */
  private static final int REQUESTS_PER_SECOND = 40;

  private record Vitals(long residentMebibytes, long threads, long descriptors) {}

  private final AtomicIntegerArray editions = new AtomicIntegerArray(OBJECTS);
  private final AtomicIntegerArray purgedUpTo = new AtomicIntegerArray(OBJECTS);
  private final List<TestNode> living = new CopyOnWriteArrayList<>();
  private final LongAdder requests = new LongAdder();
  private final LongAdder purges = new LongAdder();
  private volatile boolean over;

  private static Resource object(int number, int edition) {
    byte[] body = Resource.noise(number + "/" + edition, SIZES[number % SIZES.length]);
    return Resource.cacheable(body).withEtag().with("Edition: " + edition, "Cache-Tag: t" + number);
  }

  @Test
  @Timeout(value = 2, unit = TimeUnit.HOURS)
  void measure() throws Exception {
    origin.serveOthers(
        request -> {
          int number = Integer.parseInt(request.target().substring(1));
          return object(number, editions.get(number));
        });
    Group group =
        group(Mode.REVERSE).withDefaultQueryTimeout().set("memory", "16M").set("disk-size", "32M");
    for (int slot = 0; slot < 4; slot++) {
      living.add(group.set("disk", directory.resolve("disk" + slot)).start(1).get(0));
    }
    List<Future<?>> work = new ArrayList<>(List.of(meanwhile(this::purge)));
    IntStream.range(0, 4).forEach(seed -> work.add(meanwhile(() -> load(new Random(seed)))));
    List<Vitals> vitals = new ArrayList<>();
    long start = System.nanoTime();
    while (System.nanoTime() - start < NANOS && work.stream().noneMatch(Future::isDone)) {
      restart(group, vitals.size());
      TimeUnit.SECONDS.sleep(15);
      vitals.add(vitalsOf(living.get(0)));
      System.out.printf(
          "%4d s, %s requests, %s purges, %s%n",
          (System.nanoTime() - start) / 1_000_000_000,
          requests,
          purges,
          vitals.get(vitals.size() - 1));
    }
    over = true;
    for (Future<?> each : work) {
      each.get();
    }

    Vitals middle = vitals.get(vitals.size() / 2);
    Vitals end = vitals.get(vitals.size() - 1);
    assertThat(end.residentMebibytes).isLessThan(middle.residentMebibytes * 11 / 10);
    assertThat(end.threads).isLessThan(middle.threads + 10);
    assertThat(end.descriptors).isLessThan(middle.descriptors + 20);
  }

  private void restart(Group group, int round) {
    TestNode victim = living.remove(1);
    if (round % 2 == 0) {
      victim.kill();
    } else {
      victim.stop();
    }
    living.add(group.set("disk", directory.resolve("disk" + (1 + round % 3))).start(1).get(0));
  }

  private Void load(Random random) throws InterruptedException {
    while (!over) {
      List<TestNode> nodes = List.copyOf(living);
      TestNode node = nodes.get(random.nextInt(nodes.size()));
      int number = popular(random);
      int least = purgedUpTo.get(number);
      ReceivedResponse response;
      try {
        response = node.get("/" + number);
      } catch (UncheckedIOException | AssertionError e) {
        // A response may also be broken off because its object changed under it.
        if (living.contains(node) && editions.get(number) == least) {
          throw e;
        }
        continue;
      }
      int edition = Integer.parseInt(response.header("Edition"));
      response.assertIs(object(number, edition));
      assertThat(edition)
          .as("the edition of /%d from %s", number, node)
          .isGreaterThanOrEqualTo(least);
      requests.increment();
      TimeUnit.MILLISECONDS.sleep(1000 / REQUESTS_PER_SECOND);
    }
    return null;
  }

  private Void purge() throws InterruptedException {
    Random random = new Random(-1);
    while (!over) {
      int number = popular(random);
      int edition = editions.incrementAndGet(number);
      byte[] order =
          (random.nextBoolean() ? "{\"tag\":\"t%d\"}" : "{\"url\":\"/%d\"}")
              .formatted(number)
              .getBytes(UTF_8);
      try (Client admin = new Client(living.get(0).admin())) {
        admin
            .send(
                "POST",
                "/api/purge",
                "Content-Type: application/json",
                "Content-Length: " + order.length)
            .write(order);
        int status = admin.receive().finish().status();
        assertThat(status == 200 || status > 500).as("status %d", status).isTrue();
        if (status == 200) {
          purgedUpTo.set(number, edition);
          purges.increment();
        }
      }
      TimeUnit.MILLISECONDS.sleep(200);
    }
    return null;
  }

  private static int popular(Random random) {
    return (int) Math.pow(OBJECTS, random.nextDouble()) - 1;
  }

  private static Vitals vitalsOf(TestNode node) throws IOException {
    long pid =
        ProcessHandle.current()
            .children()
            .filter(
                child ->
                    List.of(child.info().arguments().orElse(new String[0])).contains(node.name()))
            .findFirst()
            .orElseThrow()
            .pid();
    Path process = Path.of("/proc/" + pid);
    long pages = Long.parseLong(Files.readString(process.resolve("statm")).split(" ")[1]);
    return new Vitals(
        pages / 256,
        process.resolve("task").toFile().list().length,
        process.resolve("fd").toFile().list().length);
  }
}
