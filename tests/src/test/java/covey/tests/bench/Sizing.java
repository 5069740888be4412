package covey.tests.bench;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.replay.log.Workload;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The log and the sizes of group that the environment gives a benchmark. */
final class Sizing {
  /** A node's share of the log's data in the Global Object Space's measurements. */
  private static final double SHARE = 0.009;

  private Sizing() {}

  /** A relative path counts from the project's root. */
  static Workload log() throws IOException {
    String path = System.getenv("COVEY_BENCH_LOG");
    assertThat(path).as("COVEY_BENCH_LOG, the path of an access log").isNotBlank();
    return Workload.read(Path.of("..").resolve(path).toString());
  }

  static ByteSize memory(Workload log) {
    return new ByteSize((long) (SHARE * log.bytes()));
  }

  /** Those that {@code COVEY_BENCH_NODES} lists, or else the usual ones. */
  static List<Integer> groups(String usual) {
    return Stream.of(System.getenv().getOrDefault("COVEY_BENCH_NODES", usual).split(",", -1))
        .map(size -> Integer.valueOf(size.strip()))
        .toList();
  }

  /** A run of chosen sizes keeps the rows of the others. */
  static Sheet sheet(String name, String columns) throws IOException {
    Sheet sheet = new Sheet(name, columns);
    return System.getenv("COVEY_BENCH_NODES") == null ? sheet : sheet.continued();
  }
}
