package covey.tests.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A process that a test started, with its output in files. */
public final class Program implements AutoCloseable {
  private final List<String> command;
  private final Path out;
  private final Path err;
  private final Process process;

  /** The developer's own settings for Covey and for proxies are kept from the program. */
  Program(Path directory, Map<String, String> environment, List<String> command) {
    this.command = command;
    ProcessBuilder builder = new ProcessBuilder(command).directory(directory.toFile());
    builder
        .environment()
        .keySet()
        .removeIf(name -> name.matches("COVEY_.*|(?i:.*_proxy)|.*JAVA.*_OPTIONS"));
    builder.environment().putAll(environment);
    try {
      out = Files.createTempFile(directory, "out", ".txt");
      err = Files.createTempFile(directory, "err", ".txt");
      process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
      process.getOutputStream().close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * The first of these programs that is installed. Without one the test is skipped, except in CI.
   */
  public static String find(String... names) {
    for (String name : names) {
      for (String directory : System.getenv("PATH").split(File.pathSeparator)) {
        if (Files.isExecutable(Path.of(directory, name))) {
          return Path.of(directory, name).toString();
        }
      }
    }
    return missing(names[0]);
  }

  /** A program that {@code tests/run} installs outside the path. It is required in the same way. */
  public static String installedAt(Path file) {
    return Files.isExecutable(file) ? file.toString() : missing(file.getFileName().toString());
  }

  private static String missing(String name) {
    if ("true".equals(System.getenv("CI"))) {
      throw new AssertionError(name + " is not installed");
    }
    return abort(name + " is not installed");
  }

  public long pid() {
    return process.pid();
  }

  /** The most memory that the process has had resident. It must still be running. */
  public long peakMebibytes() {
    assertThat(process.isAlive()).as("still running: %s", this).isTrue();
    Matcher peak =
        Pattern.compile("VmHWM:\\s*(\\d+)").matcher(read(Path.of("/proc/" + pid() + "/status")));
    assertThat(peak.find()).isTrue();
    return Long.parseLong(peak.group(1)) / 1024;
  }

  public String out() {
    return read(out);
  }

  public String err() {
    return read(err);
  }

  /** Waits until the standard output has a match. */
  public Matcher awaitOutput(String regex) {
    Matcher matcher = Pattern.compile(regex).matcher("");
    Scenario.eventually(
        () ->
            assertThat(!process.isAlive() || matcher.reset(out()).find())
                .as("%s in %s", regex, this)
                .isTrue());
    assertThat(matcher.reset(out()).find()).as("%s in %s", regex, this).isTrue();
    return matcher;
  }

  /** Waits for the end. */
  public int exitCode() {
    Scenario.eventually(
        () -> assertThat(process.isAlive()).as("still running: %s", command).isFalse());
    return process.exitValue();
  }

  /** Waits for the end, asserts success, and returns the standard output. */
  public String succeed() {
    assertThat(exitCode()).as("the exit code of %s", this).isZero();
    return out();
  }

  /** Sends SIGTERM, and waits for the end. */
  public void terminate() {
    process.destroy();
    exitCode();
  }

  /** Sends SIGKILL, to its children too, and waits for the end. */
  @Override
  public void close() {
    if (process.isAlive()) {
      List<ProcessHandle> children = process.descendants().toList();
      process.destroyForcibly();
      children.forEach(ProcessHandle::destroyForcibly);
      exitCode();
    }
  }

  @Override
  public String toString() {
    return String.join(" ", command) + "\n" + out() + err();
  }

  private static String read(Path file) {
    try {
      return new String(Files.readAllBytes(file), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
