package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.http.ByteRange;
import covey.cache.http.Span;
import covey.cache.message.CachePolicy;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.store.Ban;
import covey.cache.store.Blocks;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/** One seeded run of requests, writes, purges and faults, and the checks on what clients got. */
final class Schedule {
  private static final int STEPS = 120;
  private static final int MOST_NODES = 16;
  private static final int[] SIZES = {0, 900, 900, 5000, 20_000, 20_000, 70_000};
  private static final int[] LARGE_SIZES = {Blocks.SIZE, 300_000, 900_000};
  private static final String[] DIRECTIVES = {
    "max-age=600, must-revalidate",
    "max-age=600, stale-if-error=600",
    "max-age=1, stale-if-error=600",
    "max-age=1, must-revalidate",
    "max-age=1, stale-while-revalidate=600",
    "no-cache",
    "private"
  };

  private record Asked(
      Host host,
      OriginObject page,
      SimulatedClient client,
      String language,
      Span range,
      int least,
      long at) {}

  private final Random random;
  private final FaultyNetwork network;
  private final SimulatedOrigin site;
  private final List<OriginObject> pages;
  private final Promises promises;
  private final Lookup lookup;
  private final ByteSize memory;
  private final List<Asked> asked = new ArrayList<>();
  private final Map<BooleanSupplier, Host> unfinished = new LinkedHashMap<>();
  private final Set<OriginObject> hadOutage = new HashSet<>();
  private int started;

  Schedule(long seed) {
    random = new Random(new SplittableRandom(seed).nextLong());
    network = new FaultyNetwork(seed);
    site = new SimulatedOrigin(network.loop);
    boolean large = random.nextInt(5) == 0;
    pages = IntStream.range(0, 12).mapToObj(i -> page(large && i % 3 == 0)).toList();
    promises = new Promises(pages);
    lookup = pick(Lookup.values());
    memory = new ByteSize((large ? 700_000L : 50_000L) * (1 + random.nextInt(4)));
    network.tap = promises::overhear;
    network.multicastLoss = pick(new Double[] {0.0, 0.05, 0.5});
    network.longestDelayNanos = (long) Math.pow(10, 5 + 4 * random.nextDouble());
  }

  void run() {
    for (int left = 3 + random.nextInt(1 + random.nextInt(MOST_NODES - 2)); left > 0; left--) {
      join(0);
    }
    for (int step = 0; step < STEPS; step++) {
      step();
      network.run(Duration.ofNanos((long) Math.pow(10, 4 + 5 * random.nextDouble())));
    }
    network.hosts.forEach(Host::thaw);
    network.partition(host -> 0);
    network.run(Duration.ofSeconds(10));
    promises.share(network.hosts);
    network.hosts.forEach(host -> pages.forEach(page -> request(host, page)));

    unfinished.forEach(
        (isOver, host) ->
            assertThat(host.isDead() || network.loop.runUntil(isOver, Duration.ofMinutes(2)))
                .as("everything asked of %s ends", host.name)
                .isTrue());
    asked.forEach(this::check);
  }

  private void step() {
    Host host = network.hosts.get(random.nextInt(network.hosts.size()));
    OriginObject page = pages.get(random.nextInt(1 + random.nextInt(pages.size())));
    int dice = random.nextInt(100);
    if (dice < 8) {
      fault(host, page);
    } else if (dice < 10) {
      host.execute(() -> write(host, page));
    } else if (dice < 18) {
      host.execute(() -> purge(host, page));
      // Requests on the heels of a purge meet the fetches and transfers that it overtook.
      for (Host other : network.hosts) {
        if (random.nextInt(network.hosts.size()) < 2) {
          other.schedule(Duration.ofMillis(random.nextInt(100)), () -> request(other, page));
        }
      }
    } else {
      host.execute(() -> request(host, page));
    }
  }

  private void fault(Host host, OriginObject page) {
    Duration time = Duration.ofMillis(random.nextInt(8000));
    switch (random.nextInt(9)) {
      case 0 -> {
        if (network.hosts.size() > 3) {
          network.crash(host);
        }
      }
      case 1 -> join(host.side);
      case 2 -> network.partition(each -> random.nextInt(2));
      case 3, 4 -> network.partition(each -> 0);
      case 5 -> {
        host.freeze();
        network.loop.schedule(time, host::thaw);
        if (time.toSeconds() >= 5) {
          network.partition(each -> each.equals(host) ? 2 : each.side);
        }
      }
      case 6 -> {
        CompletableFuture<Void> drained = host.cache.resize(new ByteSize(0));
        unfinished.put(drained::isDone, host);
        host.schedule(time, () -> unfinished.put(host.cache.resize(memory)::isDone, host));
      }
      default -> {
        hadOutage.add(page);
        page.unreachable = true;
        network.loop.schedule(time, () -> page.unreachable = false);
      }
    }
  }

  private void join(int side) {
    if (network.hosts.size() < MOST_NODES) {
      network.start(NodeSettings.of("n" + started++, memory).with(lookup), side);
    }
  }

  private OriginObject page(boolean large) {
    int[] sizes = large ? LARGE_SIZES : SIZES;
    OriginObject page = site.page(sizes[random.nextInt(sizes.length)]);
    page.with("Cache-Control", DIRECTIVES[random.nextInt(random.nextBoolean() ? 3 : 7)]);
    page.with("Cache-Tag", "t" + random.nextInt(3));
    page.tagged = random.nextInt(4) > 0;
    page.tagPrefix = random.nextInt(4) > 0 ? "" : "W/";
    page.ranges = random.nextInt(4) > 0;
    page.chunked = random.nextInt(4) == 0;
    page.delay = Duration.ofMillis(random.nextInt(400));
    page.pause = Duration.ofMillis(random.nextInt(100));
    return random.nextInt(3) == 0 ? page.varying("Accept-Language") : page;
  }

  private void purge(Host host, OriginObject page) {
    Ban.Scope scope = Ban.Scope.values()[random.nextInt(7) % 4];
    String subject =
        switch (scope) {
          case KEY, PREFIX -> page.key;
          case TAG -> page.headers.first("Cache-Tag");
          case ALL -> "";
        };
    Ban ban = new Ban(scope, subject, random.nextInt(3) == 0 ? Ban.Force.SOFT : Ban.Force.HARD);
    pages.stream()
        .filter(each -> Promises.names(ban, each) && random.nextInt(5) > 0)
        .forEach(each -> each.edition++);
    Map<OriginObject, Integer> editions = promises.of(List.of(ban));
    CompletableFuture<Void> done =
        host.cache
            .purge(List.of(ban))
            .thenAccept(result -> result.applied().forEach(n -> promises.confirm(n, editions)));
    unfinished.put(done::isDone, host);
  }

  private void write(Host host, OriginObject page) {
    SimulatedClient client = new SimulatedClient(host);
    host.cache.serve(
        new Request("PUT", page.key, Headers.EMPTY, CachePolicy.DEFAULT), site, client);
    Map<OriginObject, Integer> editions = Map.of(page, page.edition);
    client.onHead = () -> promises.confirm(host.name, editions);
    unfinished.put(client::isOver, host);
  }

  private void request(Host host, OriginObject page) {
    String language = "l" + random.nextInt(2);
    Headers headers = Headers.of("Accept-Language", language);
    Span range = new Span(0, page.size);
    if (page.size > 0 && random.nextInt(4) == 0) {
      int start = random.nextInt(page.size);
      range = new Span(start, start + 1 + random.nextInt(page.size - start));
      headers = headers.with("Range", ByteRange.of(range).field());
    }
    if (random.nextInt(5) == 0) {
      headers = headers.with("If-None-Match", "*");
    }
    SimulatedClient client = new SimulatedClient(host);
    client.pause = Duration.ofMillis(random.nextInt(4) == 0 ? random.nextInt(500) : 0);
    client.leaveAfter = random.nextInt(10) == 0 ? 1 : Integer.MAX_VALUE;
    String variant = page.variesBy == null ? null : language;
    int least = promises.least(host, page);
    asked.add(new Asked(host, page, client, variant, range, least, network.loop.nanos()));
    unfinished.put(client::isOver, host);
    host.cache.serve(new Request("GET", page.key, headers, CachePolicy.DEFAULT), site, client);
  }

  private void check(Asked each) {
    SimulatedClient client = each.client;
    OriginObject page = each.page;
    boolean excused = each.host.isDead() || hadOutage.contains(page);
    if (client.response == null) {
      require(excused, each, "no response");
      return;
    }
    int edition = Integer.parseInt(client.header("Edition"));
    byte[] body = page.body(edition, each.language);
    Span span =
        switch (client.response.status()) {
          case 200 -> new Span(0, body.length);
          case 304 -> new Span(0, 0);
          default -> each.range;
        };
    int end = (int) (client.whole ? span.end() : span.start() + client.received());
    byte[] got = client.bytesSoFar();
    require(Arrays.equals(got, 0, got.length, body, (int) span.start(), end), each, "wrong bytes");
    require(edition >= each.least, each, "the purged edition " + edition);
    boolean resumable = page.tagged && edition == page.edition;
    require(client.failure == null || excused || !resumable, each, "a needless failure");
  }

  private static void require(boolean holds, Asked each, String otherwise) {
    if (!holds) {
      SimulatedClient client = each.client;
      throw new AssertionError(
          "%s gave %s for %s (%s), asked at %d ms: %s, failure %s"
              .formatted(
                  each.host.name,
                  otherwise,
                  each.page.key,
                  each.page.headers.first("Cache-Control"),
                  each.at / 1_000_000,
                  client.response == null ? null : client.response.outcome(),
                  client.failure));
    }
  }

  private <T> T pick(T[] choices) {
    return choices[random.nextInt(choices.length)];
  }
}
