package covey.app.warm;

import covey.cache.message.Headers;
import covey.redirect.client.CoveyClient;
import covey.redirect.client.Download;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Gets every listed URL through a group, a few at a time. Sitemaps come the same way. */
public final class Warmer {
  private static final int MOST_SITEMAPS = 50_000;
  private static final Pattern REFUSED = Pattern.compile("; fwd=(bypass)|; detail=([\\w-]+)");

  /**
   * How far it has come.
   *
   * @param listed the URLs found so far
   * @param present those that the group had already
   * @param uncacheable those whose responses may not be stored
   * @param failed URLs and sitemaps with an error, or a status of 400 or more
   */
  public record Summary(
      long listed, long fetched, long present, long uncacheable, long failed, long bytes) {}

  private final CoveyClient client;
  private final int concurrency;
  private final Consumer<String> complaints;
  private final LongAdder listed = new LongAdder();
  private final LongAdder fetched = new LongAdder();
  private final LongAdder present = new LongAdder();
  private final LongAdder uncacheable = new LongAdder();
  private final LongAdder failed = new LongAdder();
  private final LongAdder bytes = new LongAdder();

  /** Complaints are single lines, and come from any thread. */
  public Warmer(CoveyClient client, int concurrency, Consumer<String> complaints) {
    this.client = client;
    this.concurrency = concurrency;
    this.complaints = complaints;
  }

  public Summary summary() {
    return new Summary(
        listed.sum(), fetched.sum(), present.sum(), uncacheable.sum(), failed.sum(), bytes.sum());
  }

  /**
   * Returns when all is done.
   *
   * @param source a file, a URL, or {@code -} for standard input
   * @throws IOException if the source itself cannot be read
   */
  public void warm(String source) throws IOException, InterruptedException {
    Listing first;
    try {
      first = source.matches("(?i)https?://.*") ? download(source) : readLocal(source);
    } catch (IOException | IllegalArgumentException e) {
      String cause = e instanceof NoSuchFileException ? "no such file" : e.getMessage();
      throw new IOException(source + ": " + cause, e);
    }
    ExecutorService threads = Executors.newFixedThreadPool(concurrency);
    Semaphore free = new Semaphore(concurrency);
    Set<String> seen = new HashSet<>(Set.of(source));
    Deque<String> sitemaps = new ArrayDeque<>();
    try {
      for (Listing next = first; next != null; next = nextOf(sitemaps)) {
        for (String sitemap : next.sitemaps()) {
          if (seen.size() > MOST_SITEMAPS) {
            fail(sitemap, "not read, nor those after it: more than " + MOST_SITEMAPS + " sitemaps");
            break;
          }
          if (seen.add(sitemap)) {
            sitemaps.add(sitemap);
          }
        }
        listed.add(next.pages().size());
        for (String url : next.pages()) {
          free.acquire();
          threads.execute(() -> get(url, free));
        }
      }
      free.acquire(concurrency);
    } finally {
      threads.shutdownNow();
    }
  }

  private static Listing readLocal(String source) throws IOException {
    try (InputStream in = source.equals("-") ? System.in : Files.newInputStream(Path.of(source))) {
      return Listing.read(in);
    }
  }

  private @Nullable Listing nextOf(Deque<String> sitemaps) {
    for (String url; (url = sitemaps.poll()) != null; ) {
      try {
        return download(url);
      } catch (IOException | IllegalArgumentException e) {
        fail(url, e.getMessage());
      }
    }
    return null;
  }

  private Listing download(String url) throws IOException {
    try (Download download = open(url)) {
      if (download.status() != 200) {
        String to = download.header("Location").map(place -> ", pointing to " + place).orElse("");
        throw new IOException("status " + download.status() + to);
      }
      return Listing.read(download.body());
    }
  }

  private Download open(String url) throws IOException {
    return client.get(URI.create(URI.create(url).toASCIIString()));
  }

  private void get(String url, Semaphore free) {
    try (Download download = open(url)) {
      if (download.status() >= 400) {
        throw new IOException("status " + download.status());
      }
      String status = download.header("Cache-Status").orElse("");
      // Caches beyond the origin have their say first. Only this node and a peer count.
      List<String> members = Headers.split(status);
      String last = members.isEmpty() ? "" : members.get(members.size() - 1);
      Matcher refused = REFUSED.matcher(last);
      if (refused.find()) {
        uncacheable.increment();
        String why = Objects.requireNonNullElse(refused.group(1), refused.group(2));
        complaints.accept(url + ": not cacheable: " + why);
        return;
      }
      bytes.add(download.body().transferTo(OutputStream.nullOutputStream()));
      (last.contains("; fwd-status=") ? fetched : present).increment();
    } catch (IOException | RuntimeException e) {
      fail(url, e.getMessage());
    } finally {
      free.release();
    }
  }

  private void fail(String url, @Nullable String cause) {
    failed.increment();
    complaints.accept(url + ": " + cause);
  }
}
