package covey.app.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RouteSectionTest {
  @TempDir Path directory;

  @Test
  void theManualListsTheKeysOfARouteAndOfARule() throws IOException {
    assertThat(keysIn("routes.md")).containsSequence(RouteSection.KEYS);
    assertThat(keysIn("rules.md")).containsExactlyInAnyOrderElementsOf(RuleSection.KEYS);
  }

  private static List<String> keysIn(String page) throws IOException {
    return Files.readString(Path.of("../docs", page))
        .lines()
        .filter(row -> row.startsWith("| `"))
        .map(row -> row.split("`")[1])
        .toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {host: b.test} | routes: a route needs an 'origin'
          {origin: 'http://b.test', path: /} | routes: the route on line 2 already serves */
          {origin: []} | routes.origin: needs a value
          {origin: b.test} | routes.origin: 'b.test' is not an http or https URL
          {origin: 'http://b.test', hosts: b.test} | routes: unknown key 'hosts'; did you mean 'host'?
          {origin: 'http://b.test', host: 'b.test:80'} | routes.host: 'b.test:80' is not a host
          {origin: 'http://b.test', path: /a/*} | routes.path: '/a/*' is not a path prefix
          {origin: 'http://b.test', forwarded: true} | routes.forwarded: 'true' is not one of for, host, proto
          {origin: 'http://b.test', rules: [{min-ttl: 2h, max-ttl: 1h}]} | routes.rules.min-ttl: is greater than max-ttl
          {origin: 'http://b.test', rules: [{bypass: maybe}]} | routes.rules.bypass: 'maybe' is neither
          host: *.b.test | not valid YAML: put a pattern that starts with * in quotes
          """)
  void aMistakeIsReportedWithItsFileLineAndKey(String route, String mistake) throws IOException {
    Path file = directory.resolve("covey.yaml");
    Files.writeString(file, "routes:\n  - origin: http://a.test\n  - " + route + "\n");
    assertThatThrownBy(() -> Configuration.load(Map.of("config", file.toString()), Map.of()))
        .isInstanceOfSatisfying(
            ConfigException.class,
            e ->
                assertThat(e.mistakes())
                    .singleElement()
                    .asString()
                    .startsWith(file + ":3: " + mistake));
  }
}
