package covey.redirect.allocation;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cluster.group.Member;
import covey.cluster.transport.NodeId;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class AllocationTest {
  private static final List<Member> TWO = List.of(node(1), node(2));

  private static Member node(int id) {
    return new Member(new NodeId(id), "n" + id, Member.Role.CACHE, new ByteSize(200), "", "");
  }

  @Test
  void saaJoinsConnectionsThatAskForTheSameWhereBcbPartsThem() {
    RequestCounts traffic = new RequestCounts();
    Map.of("/1", "/a.gif", "/2", "/b.gif", "/3", "/b.gif", "/4", "/a.gif")
        .forEach((page, image) -> traffic.add(page, image, 200));
    Map<String, NodeId> bcb = traffic.map(Allocation.BCB, TWO, Map.of());
    assertThat(bcb.get("/2")).isNotEqualTo(bcb.get("/3"));
    Map<String, NodeId> saa = traffic.map(Allocation.SAA, TWO, Map.of());
    assertThat(saa.get("/2")).isEqualTo(saa.get("/3")).isNotEqualTo(saa.get("/1"));
    assertThat(saa.get("/1")).isEqualTo(saa.get("/4"));
    assertThat(traffic.map(Allocation.BCB, TWO, saa)).as("a balanced map stays").isEqualTo(saa);
  }

  @Test
  void gainsAgreeWithSortingEverything() {
    Random random = new Random(1);
    Map<String, Long> sizes = new HashMap<>();
    for (int i = 0; i < 40; i++) {
      sizes.put("/" + i, 1L + random.nextInt(400));
    }
    Knapsack cache = new Knapsack(300);
    Map<String, Integer> counts = new HashMap<>();
    for (int round = 0; round < 300; round++) {
      Map<String, Integer> asked = new HashMap<>();
      random.ints(4, 0, 40).forEach(i -> asked.put("/" + i, 1 + random.nextInt(9)));
      Map<String, Integer> after = new HashMap<>(counts);
      asked.forEach((name, count) -> after.merge(name, count, Integer::sum));
      assertThat(cache.gain(asked, sizes)).isEqualTo(served(after, sizes) - served(counts, sizes));
      if (random.nextBoolean()) {
        cache.add(asked, sizes);
        counts = after;
      }
    }
  }

  private static double served(Map<String, Integer> counts, Map<String, Long> sizes) {
    long room = 300;
    long served = 0;
    for (String name :
        counts.keySet().stream().sorted(Comparator.comparing(n -> -counts.get(n))).toList()) {
      long held = Math.min(room, sizes.get(name));
      room -= held;
      served += held * counts.get(name);
    }
    return (double) served;
  }

  @Test
  void hashPassesOverABusyHomeAndUnseenTargetsAreHashed() {
    Allocator hash = new Allocator(Allocation.HASH, TWO, Map.of());
    Member home = hash.choose("/x", "k", n -> true, n -> 0);
    Member other = hash.choose("/x", "k", n -> true, n -> n.equals(home) ? 100 : 0);
    assertThat(other).isNotNull().isNotEqualTo(home);
    assertThat(hash.choose("/x", "k", n -> true, n -> 100)).isEqualTo(home);
    assertThat(hash.choose("/x", "k", n -> false, n -> 0)).isNull();
    Allocator bcb = new Allocator(Allocation.BCB, TWO, Map.of("/seen", other.id()));
    assertThat(bcb.choose("/seen", "k", n -> true, n -> 0)).isEqualTo(other);
    assertThat(bcb.choose("/x", "k", n -> true, n -> 0)).isEqualTo(home);
  }

  @Test
  void aScanNeitherGrowsTheTableNorDisplacesWhatIsPopular() {
    RequestCounts traffic = new RequestCounts();
    for (int i = 0; i < 250_000; i++) {
      String target = i % 100 == 0 ? "/popular" : "/" + i;
      traffic.add(target, target, 1);
    }
    assertThat(traffic.pairs()).isLessThanOrEqualTo(RequestCounts.MOST_PAIRS);
    assertThat(traffic.map(Allocation.BCB, TWO, Map.of()).get("/popular")).isNotNull();
  }

  @Test
  void aConnectionIsHeldForFifteenSecondsAfterEachRequest() {
    LoggedConnections<String> open = new LoggedConnections<>();
    assertThat(open.of(1, 0, () -> "a")).isEqualTo("a");
    assertThat(open.of(2, 0, () -> "b")).isEqualTo("b");
    assertThat(open.of(1, 15_000, () -> "c")).isEqualTo("a");
    assertThat(open.of(1, 30_000, () -> "d")).isEqualTo("a");
    assertThat(open.of(1, 45_001, () -> "e")).isEqualTo("e");
  }
}
