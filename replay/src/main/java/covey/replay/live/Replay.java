package covey.replay.live;

import covey.replay.log.LoggedRequest;
import covey.replay.log.Workload;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.net.URL;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.LongConsumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** Sends each request of a workload to a random node, once. */
public final class Replay {
  /** A running proxy. A reverse one must have the stand-in as its origin. */
  public record Target(URI url, boolean isForward) {}

  private record Turn(long number, LoggedRequest access, Target node) {}

  private final Workload workload;
  private final FakeOrigin origin;
  private final List<Target> nodes;
  private final LongConsumer progress;
  private final Iterator<LoggedRequest> accesses;
  private final SplittableRandom random = new SplittableRandom(1);
  private @Nullable IOException failure;
  private long sent;
  private long answered;
  private long local;
  private long misses;
  private long bytes;
  private long originBytes;

  /** {@code progress} is told the number of requests answered, by one thread at a time. */
  public Replay(Workload workload, FakeOrigin origin, List<Target> nodes, LongConsumer progress) {
    this.workload = workload;
    this.origin = origin;
    this.nodes = List.copyOf(nodes);
    this.progress = progress;
    this.accesses = workload.iterator();
  }

  /** Ends at the first request that fails or gets a wrong body, with a line that names it. */
  public Shares run(int concurrency) throws IOException, InterruptedException {
    runWhile(sentSoFar -> true, concurrency);
    return shares();
  }

  /**
   * Like {@link #run}, but goes on only while a test of the number of requests sent so far holds.
   * Returns that number once all are answered. A later call resumes there.
   */
  public long runWhile(LongPredicate goesOn, int concurrency)
      throws IOException, InterruptedException {
    Callable<Object> visitor = Executors.callable(() -> visit(goesOn));
    ExecutorService threads = Executors.newFixedThreadPool(concurrency);
    try {
      for (Future<Object> client : threads.invokeAll(Collections.nCopies(concurrency, visitor))) {
        client.get();
      }
    } catch (ExecutionException e) {
      throw new IllegalStateException(e);
    } finally {
      threads.shutdownNow();
    }
    return answered();
  }

  private void visit(LongPredicate goesOn) {
    VerifyingClient visitor = new VerifyingClient();
    for (Turn turn = next(goesOn); turn != null; turn = next(goesOn)) {
      int object = turn.access().object();
      URI node = turn.node().url();
      boolean forward = turn.node().isForward();
      URI url = (forward ? origin.url() : node).resolve(origin.path(object));
      try {
        Proxy proxy = forward ? proxyAt(node.toURL()) : Proxy.NO_PROXY;
        count(turn.access(), visitor.fetch(url, proxy, workload.size(object)));
      } catch (IOException e) {
        fail(turn, e);
      }
    }
  }

  /** Takes a URL, since a URI finds no host in a name with an underscore. */
  private static Proxy proxyAt(URL node) {
    return new Proxy(Proxy.Type.HTTP, new InetSocketAddress(node.getHost(), node.getPort()));
  }

  private synchronized @Nullable Turn next(LongPredicate goesOn) {
    return failure == null && goesOn.test(sent) && accesses.hasNext()
        ? new Turn(++sent, accesses.next(), nodes.get(random.nextInt(nodes.size())))
        : null;
  }

  private synchronized void count(LoggedRequest access, boolean saidLocal) {
    FakeOrigin.Work work = origin.claim(access.object());
    if (access.counted()) {
      bytes += workload.size(access.object());
      originBytes += work.bytes();
      if (work.requests() > 0) {
        misses++;
      } else if (saidLocal) {
        local++;
      }
    }
    progress.accept(++answered);
  }

  private synchronized void fail(Turn turn, IOException cause) {
    if (failure == null) {
      String url = workload.url(turn.access().object());
      failure =
          new IOException(
              "request %d, for %s, to %s: %s"
                  .formatted(turn.number(), url, turn.node().url(), cause.getMessage()),
              cause);
    }
  }

  private synchronized long answered() throws IOException {
    if (failure != null) {
      throw failure;
    }
    return answered;
  }

  private synchronized Shares shares() {
    long counted = workload.counted();
    double all = (double) counted;
    return new Shares(
        answered,
        counted,
        (counted - misses) / all,
        local / all,
        (counted - misses - local) / all,
        misses / all,
        1 - (double) originBytes / bytes);
  }
}
