package covey.proxy.downstream;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class WarningsTest {
  private final List<String> lines = new ArrayList<>();
  private long now;
  private final Warnings warnings = new Warnings(lines::add, () -> now);

  @Test
  void aSubjectGetsOneLineAMinuteAndAllTogetherTen() {
    warnings.warn("a", "first\nline");
    warnings.warn("a", "again");
    assertThat(lines).containsExactly("first?line");
    for (int i = 0; i < 100; i++) {
      warnings.warn("other " + i, "flood");
    }
    assertThat(lines).hasSize(10);
    now += Duration.ofMinutes(1).toNanos();
    warnings.warn("a", "later");
    assertThat(lines).hasSize(11).endsWith("later");
  }
}
