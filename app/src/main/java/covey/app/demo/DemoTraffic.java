package covey.app.demo;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Light traffic: a few pages are wanted often and most seldom, and the crowd swells and ebbs. */
final class DemoTraffic implements AutoCloseable {
  private static final int MOST_PER_SECOND = 50;
  private static final int MOST_AT_ONCE = 32;
  private static final int PAGES = 1500;
  private static final double PRIVATE_SHARE = 0.02;
  private static final double SECONDS_PER_WAVE = 90;

  private static final List<String> FAVOURITES =
      List.of("/", "/assets/site.css", "/assets/app.js", "/images/logo.png", "/news/latest");
  private static final List<String> KINDS =
      List.of("/articles/%d", "/images/photo-%d.jpg", "/products/%d");

  private final Supplier<List<String>> proxies;
  private final Random random = new Random();
  private final Semaphore places = new Semaphore(MOST_AT_ONCE);
  private final ScheduledExecutorService clock = Executors.newSingleThreadScheduledExecutor();
  private long ticks;

  /** Takes the URLs of the nodes that are running. */
  DemoTraffic(Supplier<List<String>> proxies) {
    this.proxies = proxies;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The visits end with their executor.
  void start() {
    HttpClient client =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    clock.scheduleWithFixedDelay(
        () -> visit(client), 0, 1000 / MOST_PER_SECOND, TimeUnit.MILLISECONDS);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A visit to a node that is stopping may fail.
  private void visit(HttpClient client) {
    double wave = Math.sin(2 * Math.PI * ticks++ / MOST_PER_SECOND / SECONDS_PER_WAVE);
    List<String> urls = proxies.get();
    if (random.nextDouble() > 0.8 + 0.2 * wave || urls.isEmpty() || !places.tryAcquire()) {
      return;
    }
    URI page = URI.create(urls.get(random.nextInt(urls.size())) + path());
    client
        .sendAsync(
            HttpRequest.newBuilder(page).timeout(Duration.ofSeconds(10)).build(),
            HttpResponse.BodyHandlers.discarding())
        .whenComplete((response, failure) -> places.release());
  }

  /** Ranks are spread evenly on a log scale, as Zipf's law has it. */
  private String path() {
    if (random.nextDouble() < PRIVATE_SHARE) {
      return "/private";
    }
    int rank = (int) Math.pow(PAGES, random.nextDouble()) - 1;
    return rank < FAVOURITES.size()
        ? FAVOURITES.get(rank)
        : KINDS.get(rank % KINDS.size()).formatted(rank);
  }

  @Override
  public void close() {
    clock.shutdownNow();
  }
}
