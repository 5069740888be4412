package covey.tests.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;

/** A benchmark's figures: a table on the standard output, and {@code target/figures/NAME.csv}. */
final class Sheet {
  private final Path file;
  private final String columns;
  private final Map<String, String> rows = new LinkedHashMap<>();

  Sheet(String name, String columns) {
    this.file = Path.of("..", "target", "figures", name + ".csv");
    this.columns = columns;
  }

  /** Starts from the rows of the last run, for a benchmark that is run a part at a time. */
  Sheet continued() throws IOException {
    List<String> lines = Files.exists(file) ? Files.readAllLines(file) : List.of();
    if (!lines.isEmpty() && lines.get(0).equals(columns)) {
      lines.stream().skip(1).forEach(line -> rows.put(line.split(",", 2)[0], line));
    }
    return this;
  }

  /** Adds a row, or replaces the one with the same key. */
  void put(Object key, double... values) {
    StringJoiner row = new StringJoiner(",").add(key.toString());
    Arrays.stream(values).forEach(value -> row.add(String.format(Locale.ROOT, "%.2f", value)));
    rows.put(key.toString(), row.toString());
  }

  /** Rows whose keys are numbers come in their order. */
  void publish() throws IOException {
    List<String> lines = new ArrayList<>(List.of(columns));
    rows.keySet().stream()
        .sorted(Comparator.comparingInt(key -> key.matches("\\d+") ? Integer.parseInt(key) : 0))
        .forEach(key -> lines.add(rows.get(key)));
    Files.createDirectories(file.getParent());
    Files.write(file, lines);
    int width = lines.stream().mapToInt(line -> line.indexOf(',')).max().orElseThrow();
    for (String line : lines) {
      String[] cells = line.split(",", -1);
      System.out.print(cells[0] + " ".repeat(width - cells[0].length()));
      Arrays.stream(cells).skip(1).forEach(cell -> System.out.printf("%16s", cell));
      System.out.println();
    }
  }
}
