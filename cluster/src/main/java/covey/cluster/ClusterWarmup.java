package covey.cluster;

import covey.cache.ByteSize;
import covey.cache.Daemons;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * Plays some requests through a simulated group before the first real one. Loading the classes of
 * the query path takes longer than a query may, and a home that is late costs an origin request.
 */
final class ClusterWarmup implements Sink {
  private static final int OBJECTS = 12;

  private int unanswered;

  private ClusterWarmup() {}

  static CompletableFuture<Void> start() {
    return CompletableFuture.runAsync(
        new ClusterWarmup()::play, task -> Daemons.named("covey-warm-up").newThread(task).start());
  }

  private void play() {
    Simulation group = new Simulation(1);
    List<CooperativeCache> nodes =
        Stream.of("a", "b", "c")
            .map(name -> group.add(NodeSettings.of(name, ByteSize.mebibytes(1))))
            .toList();
    for (int object = 0; object < OBJECTS; object++) {
      Request request =
          Request.get("http://warm-up.invalid/" + object).with(Headers.of("Accept", "*/*"));
      int size = object % 4 == 0 ? 100_000 : 1000;
      Loader origin =
          (asked, sink) -> group.loop().schedule(Duration.ofMillis(1), () -> answer(sink, size));
      for (CooperativeCache node : nodes) {
        unanswered++;
        node.serve(request, origin, this);
        group.run(Duration.ofMillis(object % 2 * 10L));
      }
      group.runUntil(() -> unanswered == 0, Duration.ofSeconds(1));
    }
    group.run(Duration.ofSeconds(2));
  }

  private static void answer(Sink sink, int size) {
    sink.head(new Response(200, Headers.of("Cache-Control", "max-age=60", "ETag", "\"1\""), size));
    sink.write(ByteBuffer.allocate(size), true, Done.IGNORED);
  }

  @Override
  public void head(Response response) {}

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    unanswered -= last ? 1 : 0;
    done.done(true);
  }

  @Override
  public void fail(Failure failure) {
    unanswered--;
  }
}
