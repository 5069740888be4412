package covey.cluster.loop;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SerialExecutorTest {
  private final SystemLoop loop = new SystemLoop("test-loop");
  private final SerialExecutor calls = new SerialExecutor(loop);
  private int next;

  @AfterEach
  void close() {
    loop.close();
  }

  @Test
  void callsKeepTheOrderOfTheTasksThatMadeThemAndRunOutsideTheLoop() throws Exception {
    List<Integer> order = new ArrayList<>();
    IntStream.range(0, 100_000)
        .parallel()
        .forEach(
            i ->
                loop.execute(
                    () -> {
                      int number = next++;
                      calls.execute(() -> order.add(loop.isCurrent() ? -1 : number));
                    }));
    CompletableFuture<List<Integer>> all = new CompletableFuture<>();
    loop.execute(() -> calls.execute(() -> all.complete(order)));

    assertThat(all.get()).isEqualTo(IntStream.range(0, 100_000).boxed().toList());
  }

  @Test
  void callsThatNeverStopNeitherNestNorKeepTheThread() throws Exception {
    CompletableFuture<String> thread = new CompletableFuture<>();
    calls.execute(() -> again(thread));

    assertThat(thread.get()).isEqualTo("test-loop-spare");
  }

  private void again(CompletableFuture<String> thread) {
    if (++next < 100_000) {
      calls.execute(() -> again(thread));
    } else {
      thread.complete(Thread.currentThread().getName());
    }
  }
}
