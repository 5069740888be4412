package covey.proxy.rule;

import java.util.Comparator;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Changes to a target's parameters. Those that stay keep their spelling. */
public final class Query {
  private Query() {}

  public static String without(String target, List<Glob> names) {
    return names.isEmpty()
        ? target
        : changed(target, all -> all.filter(pair -> !Glob.anyMatches(names, nameOf(pair))));
  }

  /** Orders the parameters by name. Repeated ones keep their order. */
  public static String sorted(String target) {
    return changed(target, all -> all.sorted(Comparator.comparing(Query::nameOf)));
  }

  private static String changed(String target, UnaryOperator<Stream<String>> change) {
    int mark = target.indexOf('?');
    if (mark < 0) {
      return target;
    }
    List<String> kept = change.apply(Stream.of(target.substring(mark + 1).split("&", -1))).toList();
    return target.substring(0, mark) + (kept.isEmpty() ? "" : "?" + String.join("&", kept));
  }

  static String nameOf(String pair) {
    int equals = pair.indexOf('=');
    return equals < 0 ? pair : pair.substring(0, equals);
  }
}
