package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.message.CachePolicy;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.replace.Replacement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;

/** A simulated group in front of a {@link SimulatedOrigin}. */
abstract class SimulatedGroup {
  static final int SMALL = 1000;
  static final int LARGE = 3_000_000;
  static final int BEYOND_THE_CACHE = 26_000_000;

  final Simulation group = new Simulation(7);
  final SimulatedOrigin site = new SimulatedOrigin(group.loop());
  final List<CooperativeCache> nodes = new ArrayList<>();
  Lookup lookup = Lookup.MULTICAST;
  ByteSize memory = ByteSize.mebibytes(8);
  Replacement policy = Replacement.BALANCED;
  CooperativeCache a;
  CooperativeCache b;
  CooperativeCache c;

  void startThree(Lookup chosen) {
    lookup = chosen;
    a = add("a");
    b = add("b");
    c = add("c");
  }

  CooperativeCache add(String name) {
    CooperativeCache node = group.add(NodeSettings.of(name, memory).with(lookup).with(policy));
    nodes.add(node);
    return node;
  }

  /** No window may outlive its readers. */
  @AfterEach
  void holdsNoBytesInFlight() {
    pass(40);
    nodes.forEach(node -> assertThat(node.engine().fetchTable.used()).isZero());
  }

  void kill(CooperativeCache node) {
    group.silence(node);
    group.loop().schedule(Duration.ofSeconds(1), node::close);
    nodes.remove(node);
  }

  SimulatedClient ask(CooperativeCache node, String method, OriginObject page, String... fields) {
    SimulatedClient client = new SimulatedClient(group.loop());
    node.serve(
        new Request(method, page.key, Headers.of(fields), CachePolicy.DEFAULT), site, client);
    return client;
  }

  SimulatedClient begin(CooperativeCache node, OriginObject page, String... fields) {
    return ask(node, "GET", page, fields);
  }

  SimulatedClient get(CooperativeCache node, OriginObject page, String... fields) {
    return finish(begin(node, page, fields));
  }

  SimulatedClient finish(SimulatedClient client) {
    until(client::isOver);
    return client;
  }

  /** Starts so many clients at once, on the nodes in turn. */
  List<SimulatedClient> crowd(int count, OriginObject page, IntFunction<String[]> fields) {
    return IntStream.range(0, count)
        .mapToObj(i -> begin(nodes.get(i % nodes.size()), page, fields.apply(i)))
        .toList();
  }

  List<SimulatedClient> crowd(int count, OriginObject page) {
    return crowd(count, page, i -> new String[0]);
  }

  void until(BooleanSupplier condition) {
    assertThat(group.runUntil(condition, Duration.ofMinutes(2))).as("in time").isTrue();
  }

  void pass(int seconds) {
    group.run(Duration.ofSeconds(seconds));
  }

  Duration timeOf(Runnable action) {
    long start = group.loop().nanos();
    action.run();
    return Duration.ofNanos(group.loop().nanos() - start);
  }

  /** Compares without printing megabytes. */
  static void assertBody(SimulatedClient client, byte[] expected) {
    assertThat(Arrays.mismatch(client.body(), expected)).as("the first wrong byte").isEqualTo(-1);
  }
}
