package covey.app.config;

import covey.redirect.allocation.Allocation;
import covey.redirect.allocation.Granularity;
import java.nio.file.Path;
import java.util.List;

/** The settings that only a router uses. */
public final class AllocationSettings {
  public static final Setting<Allocation> ALLOCATE =
      new Setting<>(
          "allocate",
          "rr|hash|bcb|saa",
          "hash",
          text -> Values.choice(Allocation.class, text),
          "How the router chooses a node.");

  public static final Setting<Granularity> ALLOCATE_PER =
      new Setting<>(
          "allocate-per",
          "request|connection",
          null,
          text -> Values.choice(Granularity.class, text),
          "What is given to a node at a time. Default: a connection for saa, else a request.");

  public static final Setting<Path> LEARN_FROM =
      new Setting<>(
          "learn-from", "LOG", null, Path::of, "An access log for the first map of bcb or saa.");

  public static final Setting<Integer> NODE_REQUESTS =
      new Setting<>(
          "node-requests",
          "N",
          "1024",
          AllocationSettings::count,
          "The most requests in flight to one node.");

  public static final List<Setting<?>> ALL =
      List.of(ALLOCATE, ALLOCATE_PER, LEARN_FROM, NODE_REQUESTS);

  private AllocationSettings() {}

  private static int count(String text) {
    int count = text.matches("\\d{1,4}") ? Integer.parseInt(text) : 0;
    if (count < 1 || count > 4096) {
      throw Values.refusal(text, "is not a number from 1 to 4096");
    }
    return count;
  }
}
