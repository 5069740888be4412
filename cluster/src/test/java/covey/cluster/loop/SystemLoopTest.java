package covey.cluster.loop;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SystemLoopTest {
  private final SystemLoop loop = new SystemLoop("test-loop");
  private int count;

  @AfterEach
  void close() {
    loop.close();
  }

  @Test
  void anIdleLoopRunsATaskOnTheCallersThreadAndNeverInsideAnother() {
    List<String> order = new ArrayList<>();
    loop.execute(
        () -> {
          loop.execute(() -> order.add("inner"));
          order.add("outer");
        });

    assertThat(order).containsExactly("outer", "inner");
  }

  @Test
  void tasksFromManyThreadsRunOneAtATime() throws Exception {
    IntStream.range(0, 200_000).parallel().forEach(i -> loop.execute(() -> count++));
    CompletableFuture<Integer> total = new CompletableFuture<>();
    loop.execute(() -> total.complete(count));

    assertThat(total.get()).isEqualTo(200_000);
  }

  @Test
  void aBorrowedThreadIsGivenBack() throws Exception {
    CompletableFuture<String> thread = new CompletableFuture<>();
    loop.execute(
        () -> {
          IntStream.range(0, 1000).forEach(i -> loop.execute(() -> count++));
          loop.execute(() -> thread.complete(Thread.currentThread().getName()));
        });

    assertThat(thread.get()).isEqualTo("test-loop-spare");
  }

  @Test
  void neitherAFailedTaskNorACancelledTimerStopsTheNext() throws Exception {
    CompletableFuture<Integer> later = new CompletableFuture<>();
    loop.execute(
        () -> {
          loop.schedule(Duration.ZERO, () -> count++).cancel();
          loop.schedule(Duration.ofMillis(1), () -> later.complete(count));
          throw new IllegalStateException("expected by the test");
        });

    assertThat(later.get()).isZero();
  }
}
