package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import covey.cache.ByteSize;
import covey.cache.message.CacheStatus.Source;
import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cache.store.Ban;
import covey.cluster.disk.DiskSettings;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the simulation cannot show: which code runs where, and real threads racing. */
class ThreadsTest {
  private static final int[] SIZES = {1000, 20_000, 300_000, 1_200_000};

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final String group = "threads-" + UUID.randomUUID();
  private final List<ThreadedNode> nodes = new ArrayList<>();
  private final Semaphore letTheLoopGo = new Semaphore(0);

  @TempDir private Path directory;

  @AfterEach
  void stop() {
    letTheLoopGo.release();
    nodes.forEach(ThreadedNode::close);
    threads.shutdown();
    nodes.forEach(node -> assertThat(node.calledOnTheLoop).isEmpty());
  }

  @Test
  void aLargeHitAndAnUncacheableKeyNeedNoLoop() throws Exception {
    ThreadedNode node = start("lone", 16, null);
    Page large = new Page("large", 3_000_000, "max-age=600", true);
    Page personal = new Page("personal", 600_000, "no-store", true);
    get(node, large);
    get(node, personal);
    await().until(() -> get(node, large).source() == Source.LOCAL);
    holdTheLoop(node);

    assertThat(get(node, large).isWhole()).isTrue();
    assertThat(get(node, personal).isWhole()).isTrue();
  }

  @Test
  void aHolderSendsASmallCopyWithoutItsLoop() throws Exception {
    ThreadedNode asker = start("asker", 16, null);
    ThreadedNode holder = start("holder", 16, null);
    awaitEachOther();
    AtomicInteger tries = new AtomicInteger();
    // Ten times a second an answer does take the loop, to carry the holder's counts.
    await()
        .atMost(Duration.ofMinutes(1))
        .until(
            () -> {
              Page page = new Page("page" + tries.incrementAndGet(), 20_000, "max-age=600", true);
              get(holder, page);
              holdTheLoop(holder);
              Download download = get(asker, page);
              letTheLoopGo.release();
              return download.isWhole() && download.source() == Source.PEER;
            });
  }

  @Test
  void aLoopThatHasFallenFarBehindTurnsNewRequestsAwayAndShowsIt() throws Exception {
    ThreadedNode node = start("lone", 16, null);
    Page page = new Page("page", 1000, "max-age=600", true);
    holdTheLoop(node);
    while (!node.loop.isOverloaded()) {
      node.loop.execute(() -> {});
    }

    assertThat(get(node, page).failure.status()).isEqualTo(503);
    await().until(() -> node.cache.loopLoads().get(0).lag().toMillis() >= 50);
    letTheLoopGo.release();
    await().until(() -> get(node, page).isWhole());
    await().until(() -> node.cache.loopLoads().get(0).busy().toMillis() >= 50);
  }

  @Test
  void aProgramMayBlockWhereItHearsOfAResizeOrAPurge() throws Exception {
    ThreadedNode node = start("lone", 16, null);
    holdTheLoop(node);
    CompletableFuture<Boolean> resized =
        node.cache.resize(ByteSize.mebibytes(8)).thenApply(done -> missesAnObject(node, "a"));
    CompletableFuture<Boolean> purged =
        node.cache.purge(List.of(Ban.ofKey("c"))).thenApply(done -> missesAnObject(node, "b"));
    letTheLoopGo.release();

    assertThat(resized.get(1, TimeUnit.MINUTES)).isTrue();
    assertThat(purged.get(1, TimeUnit.MINUTES)).isTrue();
  }

  @Test
  void hitsEvictionsPurgesAndRelaysRaceAndEveryBodyIsRight() throws Exception {
    start("a", 6, new DiskSettings(directory, ByteSize.mebibytes(32)));
    start("b", 6, null);
    awaitEachOther();
    List<Page> pages =
        IntStream.range(0, 60)
            .mapToObj(
                i ->
                    new Page(
                        "p" + i,
                        SIZES[i % SIZES.length],
                        i % 7 == 6 ? "no-store" : "max-age=600",
                        i % 3 > 0))
            .toList();
    Map<Source, Integer> sources = new ConcurrentHashMap<>();
    List<Future<?>> clients = new ArrayList<>();
    for (int seed = 0; seed < 8; seed++) {
      Random random = new Random(seed);
      clients.add(threads.submit(() -> browse(random, pages, sources)));
    }
    Random random = new Random(-1);
    while (!clients.stream().allMatch(Future::isDone)) {
      Page page = popular(random, pages);
      int edition = page.edition.incrementAndGet();
      CooperativeCache cache = nodes.get(random.nextInt(2)).cache;
      if (cache.purge(List.of(Ban.ofKey(page.key))).get().missing().isEmpty()) {
        page.purgedUpTo = edition;
      }
      TimeUnit.MILLISECONDS.sleep(20);
    }

    for (Future<?> client : clients) {
      client.get();
    }
    assertThat(sources).containsKeys(Source.LOCAL, Source.PEER, Source.ORIGIN);
  }

  private void browse(Random random, List<Page> pages, Map<Source, Integer> sources) {
    for (int i = 0; i < Integer.getInteger("requests", 500); i++) {
      Page page = popular(random, pages);
      int least = page.purgedUpTo;
      Download download = get(nodes.get(random.nextInt(2)), page);
      if (download.failure == null) {
        assertThat(download.isWhole()).as("the body of %s", page.key).isTrue();
        assertThat(download.edition())
            .as("the edition of %s", page.key)
            .isGreaterThanOrEqualTo(least);
        sources.merge(download.source(), 1, Integer::sum);
      } else {
        // Only a body that changed under its reader may be broken off.
        assertThat(download.response).as("%s: %s", page.key, download.failure).isNotNull();
        assertThat(download.edition())
            .as("%s: %s", page.key, download.failure)
            .isLessThan(page.edition.get());
      }
    }
  }

  private static Page popular(Random random, List<Page> pages) {
    return pages.get((int) Math.pow(pages.size() + 1, random.nextDouble()) - 1);
  }

  private ThreadedNode start(String name, int mebibytes, DiskSettings disk) throws IOException {
    nodes.add(new ThreadedNode(NodeSettings.of(name, ByteSize.mebibytes(mebibytes)), group, disk));
    return nodes.get(nodes.size() - 1);
  }

  private void awaitEachOther() {
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> nodes.stream().allMatch(node -> node.cache.members().size() == 2));
  }

  private void holdTheLoop(ThreadedNode node) throws InterruptedException {
    Semaphore held = new Semaphore(0);
    threads.execute(
        () ->
            node.loop.execute(
                () -> {
                  held.release();
                  letTheLoopGo.acquireUninterruptibly();
                }));
    held.acquire();
  }

  private boolean missesAnObject(ThreadedNode node, String key) {
    return get(node, new Page(key, 1000, "max-age=600", true)).isWhole();
  }

  private Download get(ThreadedNode node, Page page) {
    Download download = new Download(page);
    node.cache.serve(
        Request.get(page.key),
        node.watched(Loader.class, page, "load"),
        node.watched(Sink.class, download, "head", "write", "fail"));
    return download.over.orTimeout(1, TimeUnit.MINUTES).join();
  }

  /** An object at the origin, whose bytes come in pieces, each on some thread. */
  private final class Page implements Loader {
    final String key;
    final AtomicInteger edition = new AtomicInteger(1);
    volatile int purgedUpTo;
    private final OriginObject content;
    private final String cacheControl;
    private final boolean tagged;

    Page(String key, int size, String cacheControl, boolean tagged) {
      this.key = key;
      this.content = new OriginObject(key, size);
      this.cacheControl = cacheControl;
      this.tagged = tagged;
    }

    @Override
    public Cancellable load(Request request, Sink sink) {
      threads.execute(
          () -> {
            int now = edition.get();
            Headers headers = Headers.of("Cache-Control", cacheControl, "Edition", "" + now);
            sink.head(
                new Response(
                    200, tagged ? headers.with("ETag", "\"" + now + "\"") : headers, content.size));
            send(ByteBuffer.wrap(content.body(now, null)), 0, sink);
          });
      return Cancellable.NOTHING;
    }

    private void send(ByteBuffer body, int from, Sink sink) {
      int to = Math.min(body.limit(), from + 100_000);
      sink.write(
          body.slice(from, to - from),
          to == body.limit(),
          wanted -> {
            if (wanted && to < body.limit()) {
              threads.execute(() -> send(body, to, sink));
            }
          });
    }
  }

  /** A client that takes some writes at once, and others on another thread. */
  private final class Download implements Sink {
    final CompletableFuture<Download> over = new CompletableFuture<>();
    Response response;
    Failure failure;
    private final Page page;
    private final ByteArrayOutputStream body = new ByteArrayOutputStream();
    private int writes;

    Download(Page page) {
      this.page = page;
    }

    int edition() {
      return Integer.parseInt(response.headers().first("Edition"));
    }

    Source source() {
      return response.outcome().source();
    }

    boolean isWhole() {
      return failure == null
          && Arrays.equals(body.toByteArray(), page.content.body(edition(), null));
    }

    @Override
    public void head(Response head) {
      response = head;
    }

    @Override
    public void write(ByteBuffer bytes, boolean last, Done done) {
      byte[] copy = new byte[bytes.remaining()];
      bytes.get(copy);
      body.writeBytes(copy);
      if (last || ++writes % 2 == 0) {
        done.done(true);
      } else {
        threads.execute(() -> done.done(true));
      }
      if (last) {
        over.complete(this);
      }
    }

    @Override
    public void fail(Failure why) {
      failure = why;
      over.complete(this);
    }
  }
}
