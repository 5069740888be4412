package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cache.store.Blocks;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** An origin's pieces reach the client together, but none is kept waiting for the next. */
class BatchingTest extends SimulatedGroup {
  private static final int PIECE = 16 * 1024;

  private final List<Integer> writes = new ArrayList<>();
  private final List<Failure> failures = new ArrayList<>();
  private Sink origin;

  @Test
  void piecesThatComeTogetherAreWrittenInWholeBlocks() {
    ask(Blocks.SIZE + 2 * PIECE);
    for (int left = Blocks.SIZE / PIECE + 2; left > 0; left--) {
      send(left == 1);
    }
    assertThat(writes).containsExactly(Blocks.SIZE, 2 * PIECE);
  }

  @Test
  void aPieceWaitsFiveMillisecondsForTheNext() {
    ask(3 * PIECE);
    send(false);
    send(false);
    run(Duration.ofMillis(5));
    assertThat(writes).containsExactly(2 * PIECE);
    send(true);
  }

  @Test
  void aPieceOfAStreamDoesNotWait() {
    ask(Response.UNKNOWN_LENGTH);
    send(false);
    assertThat(writes).contains(PIECE);
    send(true);
  }

  @Test
  void whatCameBeforeAFailureIsNotTakenForTheWhole() {
    ask(2 * PIECE);
    send(false);
    origin.fail(Failure.badGateway("the origin closed the connection"));
    run(Duration.ofSeconds(1));
    assertThat(writes).containsExactly(PIECE);
    assertThat(failures).hasSize(1);
    assertThat(a.statistics().objects()).isZero();
  }

  private void ask(long length) {
    a = add("a");
    a.serve(
        Request.get("http://site.test/"),
        (request, sink) -> {
          origin = sink;
          return Cancellable.NOTHING;
        },
        new Client());
    group.runUntil(() -> origin != null, Duration.ofSeconds(1));
    origin.head(new Response(200, Headers.of("Cache-Control", "max-age=60"), length));
  }

  private void send(boolean last) {
    origin.write(ByteBuffer.allocate(PIECE), last, Sink.Done.IGNORED);
    run(Duration.ZERO);
  }

  private void run(Duration time) {
    group.runUntil(() -> false, time);
  }

  private final class Client implements Sink {
    @Override
    public void head(Response response) {}

    @Override
    public void write(ByteBuffer bytes, boolean last, Done done) {
      writes.add(bytes.remaining());
      done.done(true);
    }

    @Override
    public void fail(Failure failure) {
      failures.add(failure);
    }
  }
}
