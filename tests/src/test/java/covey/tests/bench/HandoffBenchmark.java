package covey.tests.bench;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CacheStatus;
import covey.tests.harness.Client;
import covey.tests.harness.FreePorts;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.util.List;
import java.util.Locale;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/**
 * Where a hand-off beats relaying. One client fetches objects that another node holds, in turn
 * relayed and handed off. A hand-off pays for a new connection to the holder.
 */
class HandoffBenchmark extends Scenario {
  private static final int ROUNDS = 101;
  private static final List<Integer> KIBIBYTES = List.of(16, 64, 256, 1024);

  @Override
  protected String javaOptions() {
    return "";
  }

  @Test
  void measure() {
    Group group = group(Mode.REVERSE).set("handoff-size", "1K").set("policy", "lru");
    TestNode holder = addPublic(group);
    TestNode front = addPublic(group);
    group.awaitAgreement();
    Client client = front.connect();
    System.out.printf("%10s %12s %14s%n", "KiB", "relayed ms", "handed off ms");
    for (int pass = 0; pass < 2; pass++) {
      for (int size : KIBIBYTES) {
        Resource object = Resource.cacheable(Resource.noise("object", size * 1024));
        origin.serveOthers(request -> object);
        long[] relayed = new long[ROUNDS];
        long[] handedOff = new long[ROUNDS];
        for (int i = 0; i < ROUNDS; i++) {
          String path = "/" + pass + "/" + size + "/" + i;
          String marked = path + "?covey-handoff";
          holder.get(path);
          long start = System.nanoTime();
          assertThat(client.get(path).status()).isEqualTo(307);
          ReceivedResponse followed = holder.get(marked);
          long middle = System.nanoTime();
          ReceivedResponse direct = client.get(marked);
          relayed[i] = System.nanoTime() - middle;
          handedOff[i] = middle - start;
          assertThat(followed.assertIs(object).source()).isEqualTo(CacheStatus.Source.LOCAL);
          assertThat(direct.assertIs(object).source()).isEqualTo(CacheStatus.Source.PEER);
        }
        if (pass > 0) {
          System.out.printf(
              Locale.ROOT, "%10d %12.2f %14.2f%n", size, median(relayed), median(handedOff));
        }
      }
    }
  }

  private static double median(long[] nanos) {
    return LongStream.of(nanos).sorted().toArray()[nanos.length / 2] / 1e6;
  }

  private static TestNode addPublic(Group group) {
    int port = FreePorts.tcp();
    return group.set("listen", port).set("public-url", "http://127.0.0.1:" + port).add();
  }
}
