package covey.proxy.rule;

import java.util.List;
import java.util.Map;

/**
 * The operator's say about some requests.
 *
 * @param source where it is written, for a person
 * @param written its values by their keys, with dots between the keys of nested sections
 */
public record Rule(
    String source, Map<String, List<String>> written, Condition condition, Actions actions) {
  public List<String> values(String key) {
    return written.getOrDefault(key, List.of());
  }
}
