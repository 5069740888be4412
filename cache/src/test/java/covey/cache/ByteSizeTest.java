package covey.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ByteSizeTest {
  @ParameterizedTest
  @CsvSource({
    "0, 0, 0B",
    "1023b, 1023, 1023B",
    "4096, 4096, 4K",
    "10k, 10240, 10K",
    "512 mb, 536870912, 512M",
    "1.5GiB, 1610612736, 1.5G",
    "2048T, 2251799813685248, 2048T"
  })
  void readsAndWrites(String text, long bytes, String written) {
    assertThat(ByteSize.parse(text)).isEqualTo(new ByteSize(bytes)).hasToString(written);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "M", "-1M", "1,5G", "1.5", "1e3", "12X", "99999999T"})
  void aBadSizeIsQuotedInTheError(String text) {
    assertThatThrownBy(() -> ByteSize.parse(text))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageStartingWith("'" + text + "' is ");
  }
}
