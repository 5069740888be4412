package covey.replay.simulate;

import covey.cache.ByteSize;
import covey.cache.replace.Replacement;
import covey.cluster.Lookup;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Every combination of some group sizes, memories and policies, each beside the models. */
public final class Sweep {
  private static final int MOST_NODES = 256;

  /** A node's memory, given the log's bytes and the number of nodes. */
  private interface Memory {
    ByteSize of(long data, int nodes);
  }

  private final List<Integer> nodes;
  private final List<Memory> memories;
  private final List<Scheme> schemes;

  private Sweep(List<Integer> nodes, List<Memory> memories, List<Scheme> schemes) {
    this.nodes = nodes;
    this.memories = memories;
    this.schemes = schemes;
  }

  /**
   * Reads lists with commas, as users write them.
   *
   * @throws IllegalArgumentException with a message that starts with the parameter's name
   */
  public static Sweep parse(String nodes, String memory, String policy, @Nullable String lookup) {
    List<Replacement> policies =
        policy.equalsIgnoreCase("all")
            ? List.of(Replacement.values())
            : list("policy", policy, text -> choice(Replacement.values(), text));
    List<Scheme> schemes = new ArrayList<>();
    for (Replacement each : policies) {
      if (lookup == null) {
        schemes.add(new Scheme.Covey(each, null));
      } else {
        schemes.addAll(
            list("lookup", lookup, text -> new Scheme.Covey(each, choice(Lookup.values(), text))));
      }
    }
    schemes.addAll(List.of(Scheme.Model.values()));
    return new Sweep(
        list("nodes", nodes, Sweep::count), list("memory", memory, Sweep::memory), schemes);
  }

  /** The trials for a log whose objects add up to so many bytes. */
  public List<Trial> trials(long data) {
    Set<Trial> trials = new LinkedHashSet<>();
    for (int count : nodes) {
      for (Memory memory : memories) {
        schemes.forEach(scheme -> trials.add(new Trial(count, memory.of(data, count), scheme)));
      }
    }
    return List.copyOf(trials);
  }

  private static <T> List<T> list(String name, String text, Function<String, T> item) {
    try {
      return Stream.of(text.split(",", -1)).map(String::strip).map(item).toList();
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(name + ": " + e.getMessage(), e);
    }
  }

  private static int count(String text) {
    int count = text.matches("\\d{1,9}") ? Integer.parseInt(text) : 0;
    if (count < 1 || count > MOST_NODES) {
      throw new IllegalArgumentException("'" + text + "' is not a number from 1 to " + MOST_NODES);
    }
    return count;
  }

  private static Memory memory(String text) {
    if (!text.endsWith("%")) {
      ByteSize size = ByteSize.parse(text);
      if (size.bytes() < 1024) {
        throw new IllegalArgumentException(
            "'" + text + "' is less than 1K; give a unit, as in 64M");
      }
      return (data, nodes) -> size;
    }
    String number = text.substring(0, text.length() - 1).strip();
    double share = number.matches("\\d{0,3}\\.?\\d+") ? Double.parseDouble(number) / 100 : 0;
    if (share <= 0 || share > 10) {
      throw new IllegalArgumentException("'" + text + "' is not a share above 0% and up to 1000%");
    }
    return (data, nodes) -> new ByteSize(Math.max(1, (long) (share * data / nodes)));
  }

  private static <E extends Enum<E>> E choice(E[] values, String text) {
    List<String> names =
        Stream.of(values).map(e -> e.name().toLowerCase(Locale.ROOT).replace('_', '-')).toList();
    int index = names.indexOf(text.toLowerCase(Locale.ROOT));
    if (index < 0) {
      throw new IllegalArgumentException(
          "'" + text + "' is not one of " + String.join(", ", names));
    }
    return values[index];
  }
}
