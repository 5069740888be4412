package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.cache.ByteSize;
import covey.cache.Digest;
import covey.cache.message.CacheStatus;
import covey.cache.replace.Replacement;
import covey.cache.replace.Role;
import covey.cache.store.Entry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The group decides together what to keep. Each node has room for about a hundred pages. */
class PlacementTest extends SimulatedGroup {
  private static final int PAGE = 9_500;

  private final Random random = new Random(3);

  private void startFour() {
    memory = ByteSize.mebibytes(1);
    startThree(Lookup.MULTICAST);
    add("d");
  }

  private List<OriginObject> pages(int count) {
    return IntStream.range(0, count).mapToObj(i -> site.page(PAGE)).toList();
  }

  /** A page whose chance is inversely proportional to its rank. */
  private OriginObject zipf(List<OriginObject> pages) {
    return pages.get((int) Math.pow(pages.size() + 1, random.nextDouble()) - 1);
  }

  private OriginObject any(List<OriginObject> pages) {
    return pages.get(random.nextInt(pages.size()));
  }

  /** Sends requests to random nodes, and returns the share that spared the origin. */
  private double hits(int requests, Supplier<OriginObject> next) {
    int before = site.requests.size();
    for (int i = 0; i < requests; i++) {
      OriginObject page = next.get();
      page.with("Cache-Control", "max-age=86400");
      assertBody(get(nodes.get(random.nextInt(nodes.size())), page), page.body());
      group.run(Duration.ofMillis(1));
    }
    return 1 - (double) (site.requests.size() - before) / requests;
  }

  private long holders(OriginObject page) {
    return nodes.stream().filter(node -> node.engine().store.latest(page.key) != null).count();
  }

  private List<Role> roles(OriginObject page) {
    return nodes.stream()
        .map(node -> node.engine().store.latest(page.key))
        .filter(Objects::nonNull)
        .map(Entry::role)
        .toList();
  }

  private void drain(CooperativeCache node) {
    until(node.resize(new ByteSize(0))::isDone);
  }

  @Test
  void hotObjectsEndUpEverywhereAndWarmOnesOnce() {
    startFour();
    List<OriginObject> hot = pages(10);
    List<OriginObject> warm = pages(400);

    hits(12_000, () -> any(random.nextBoolean() ? hot : warm));

    assertThat(hot).allMatch(page -> holders(page) == 4);
    assertThat(warm.stream().filter(page -> holders(page) == 1).count()).isGreaterThan(330);
  }

  @Test
  void everyNodeLearnsTheGroupsCountAndANewHomeInheritsIt() {
    startFour();
    List<OriginObject> pages = pages(12);
    for (int i = 0; i < 10; i++) {
      pages.forEach(page -> nodes.forEach(node -> get(node, page)));
      pass(1);
    }

    kill(c);
    add("e");
    pass(3);
    for (int i = 0; i < 2; i++) {
      pages.forEach(page -> get(a, page));
      pass(1);
    }

    assertThat(pages)
        .allSatisfy(
            page ->
                assertThat(a.engine().counters.popularity(Digest.of(page.key)).count())
                    .isBetween(34.0, 43.0));
  }

  @Test
  void aSpareSucceedsALostMaster() {
    startFour();
    List<OriginObject> pages = pages(12);
    pages.forEach(page -> List.of(a, b, c).forEach(node -> get(node, page)));
    pass(1);
    assertThat(pages)
        .allMatch(page -> roles(page).equals(List.of(Role.MASTER, Role.SPARE, Role.SPARE)));

    kill(a);
    pass(3);

    assertThat(pages)
        .allSatisfy(
            page -> assertThat(roles(page)).containsExactlyInAnyOrder(Role.MASTER, Role.SPARE));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void oneBusyNodeFillsTheMemoryOfIdleOnes(boolean tagged) {
    startFour();
    List<OriginObject> pages = new ArrayList<>(pages(250));
    pages.add(site.page(400_000));
    pages.forEach(page -> page.tagged = tagged);
    pages.forEach(page -> get(a, page));
    pass(1);
    site.requests.clear();

    pages.forEach(page -> assertBody(get(a, page), page.body()));

    assertThat(site.requests).isEmpty();
  }

  @Test
  void anObjectThatNoNodeCouldHoldIsHeldByTheGroup() {
    startThree(Lookup.HOME);
    OriginObject page = site.page(18_000_000);
    get(a, page);
    pass(1);

    nodes.forEach(node -> assertBody(get(node, page), page.body()));

    assertThat(site.requests).hasSize(1);
  }

  @ParameterizedTest
  @EnumSource(
      names = {"LRU", "MASTER_FIRST"},
      mode = EnumSource.Mode.EXCLUDE)
  void aOneOffScanDoesNotFlushTheHotSet(Replacement chosen) {
    policy = chosen;
    startFour();
    List<OriginObject> hot = pages(60);
    hits(2_000, () -> any(hot));

    hits(2_000, () -> site.page(PAGE));

    assertThat(hits(300, () -> any(hot))).isEqualTo(1);
  }

  @Test
  void aNewHotSetDisplacesAnOldOne() {
    startFour();
    List<OriginObject> old = pages(380);
    List<OriginObject> next = pages(300);
    hits(15_000, () -> any(old));

    hits(10_000, () -> any(next));

    assertThat(hits(1_000, () -> any(next))).isGreaterThan(0.97);
  }

  @Test
  void aRollingRestartUnderLoadCostsUnderFivePointsOfHits() {
    startFour();
    List<OriginObject> pages = pages(2_000);
    hits(10_000, () -> zipf(pages));
    double steady = hits(4_000, () -> zipf(pages));

    double restarting = 0;
    for (CooperativeCache node : List.copyOf(nodes)) {
      nodes.remove(node);
      drain(node);
      node.close();
      restarting += hits(500, () -> zipf(pages)) / 8;
      add(node.self().name());
      restarting += hits(500, () -> zipf(pages)) / 8;
    }

    assertThat(restarting).isGreaterThan(steady - 0.05);
  }

  @Test
  void aDrainedNodeLosesNothingKeepsServingAndFillsAgain() {
    startFour();
    List<OriginObject> pages = pages(80);
    pages.forEach(page -> get(a, page));
    pass(1);

    drain(a);
    pages.forEach(page -> assertBody(get(a, page), page.body()));
    assertThat(a.statistics().stored().bytes()).isZero();
    assertThat(site.requests).hasSize(80);

    until(a.resize(memory)::isDone);
    get(a, pages.get(0));
    assertThat(get(a, pages.get(0)).source()).isEqualTo(CacheStatus.Source.LOCAL);
    assertThatThrownBy(() -> a.resize(ByteSize.mebibytes(2))).hasMessageContaining("started with");
  }

  @Test
  void aLoweredBudgetMovesWhatNoLongerFits() {
    startFour();
    List<OriginObject> pages = pages(80);
    pages.forEach(page -> get(a, page));
    pass(1);

    until(a.resize(ByteSize.kibibytes(200))::isDone);

    assertThat(a.statistics().stored().bytes()).isBetween(190_000L, 204_800L);
    assertThat(pages).allMatch(page -> holders(page) == 1);
  }

  @Test
  void aJoiningNodeIsSentTheHottestObjectsAndNoOthers() {
    startFour();
    List<OriginObject> hot = pages(10);
    List<OriginObject> cold = pages(50);
    hits(500, () -> any(hot));
    cold.forEach(page -> get(a, page));

    CooperativeCache late = add("e");
    pass(2);

    assertThat(late.statistics().objects()).isEqualTo(10);
    assertThat(hot).allMatch(page -> get(late, page).source() == CacheStatus.Source.LOCAL);
  }

  @Test
  void aMovedCopyKeepsItsAge() {
    startFour();
    OriginObject page = site.page(PAGE);
    get(a, page);
    pass(40);

    drain(a);

    assertThat(get(b, page).response.outcome().ageSeconds()).isEqualTo(40);
  }

  @ParameterizedTest
  @EnumSource
  void aBusyHolderPointsToAnotherButServesIfAllAreBusy(Lookup chosen) {
    startThree(chosen);
    OriginObject page = site.page(100_000);
    List.of(a, b).forEach(node -> get(node, page));
    occupy(a);
    assertThat(get(c, page).response.outcome().peer()).isEqualTo("b");

    occupy(b);
    occupy(c);
    assertThat(get(add("d"), page).source()).isEqualTo(CacheStatus.Source.PEER);
  }

  /** Makes a node relay many slow fetches. */
  private void occupy(CooperativeCache node) {
    for (int i = 0; i < 32; i++) {
      OriginObject slow = site.page(SMALL);
      slow.delay = Duration.ofSeconds(20);
      begin(node, slow);
      group.run(Duration.ofMillis(5));
      begin(node == c ? a : c, slow);
    }
    pass(1);
  }
}
