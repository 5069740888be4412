package covey.app.config;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** The keys of one mapping in the file. A bad value is noted as a mistake, and counts as absent. */
final class Section {
  private final Map<String, YamlValue> entries;

  Section(YamlValue mapping, List<String> keys) {
    entries = mapping.entries(keys);
  }

  Optional<YamlValue> find(String key) {
    return Optional.ofNullable(entries.get(key));
  }

  <T> Optional<T> one(String key, Function<String, T> parser) {
    return find(key).flatMap(value -> value.parsed(parser));
  }

  /** A list, or a single value that stands for a list of one. */
  <T> List<T> many(String key, Function<String, T> parser) {
    return list(key, parser).orElse(List.of());
  }

  /** The same, where it matters whether the key is there. */
  <T> Optional<List<T>> list(String key, Function<String, T> parser) {
    return find(key).map(value -> value.list(parser));
  }
}
