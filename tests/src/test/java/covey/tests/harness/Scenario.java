package covey.tests.harness;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.extension.AfterTestExecutionCallback;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** A test of the whole product. Whatever it starts is stopped after it. */
public abstract class Scenario {
  /** The longest wait for anything. Only a failing test waits so long. */
  static final Duration PATIENCE = Duration.ofSeconds(90);

  protected static final String LAUNCHER = System.getProperty("covey.launcher", "../covey");

  private final Deque<AutoCloseable> started = new ConcurrentLinkedDeque<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();

  protected final ScriptedOrigin origin = closeLater(new ScriptedOrigin());

  @TempDir protected Path directory;

  @RegisterExtension
  final AfterTestExecutionCallback printOutputOnFailure =
      test -> {
        if (test.getExecutionException().isPresent()) {
          printOutput();
        }
      };

  /** Keeps the time of a build out of every test's waits. */
  @BeforeAll
  static void buildIfStale() throws IOException, InterruptedException {
    Process build = new ProcessBuilder(LAUNCHER, "--version").redirectErrorStream(true).start();
    String output = new String(build.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(build.waitFor()).as(output).isZero();
  }

  /** Waits until an assertion holds. */
  public static void eventually(ThrowingRunnable assertion) {
    await()
        .atMost(PATIENCE)
        .pollInSameThread()
        .dontCatchUncaughtExceptions()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(20))
        .untilAsserted(assertion);
  }

  protected final Group group(Mode mode) {
    return new Group(this, mode);
  }

  /**
   * Starts {@code ./covey}. Its JVM does without the optimizing compiler, unless {@link
   * #javaOptions} says otherwise.
   */
  protected final Program covey(String... arguments) {
    return run(
        Map.of("JAVA_OPTS", javaOptions()),
        Stream.concat(Stream.of(LAUNCHER), Stream.of(arguments)).toArray(String[]::new));
  }

  protected String javaOptions() {
    return "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC";
  }

  /** Starts a program in the test's directory. */
  protected final Program run(String... command) {
    return run(Map.of(), command);
  }

  protected final Program run(Map<String, String> environment, String... command) {
    return closeLater(new Program(directory, environment, List.of(command)));
  }

  /** Runs a task on a thread of its own. */
  protected final <T> Future<T> meanwhile(Callable<T> task) {
    return threads.submit(task);
  }

  protected final <T extends AutoCloseable> T closeLater(T resource) {
    started.push(resource);
    return resource;
  }

  protected void printOutput() {
    started.stream().filter(Program.class::isInstance).forEach(System.err::println);
  }

  @AfterEach
  protected final void stopEverything() {
    threads.shutdownNow();
    org.junit.jupiter.api.Assertions.assertAll(started.stream().map(resource -> resource::close));
  }
}
