package covey.cache.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PinsTest {
  @TempDir Path directory;
  private final ByteBuffer large = Sample.of("a", 1, Blocks.SIZE).block(0);

  @Test
  void aLargeBlockLiesInAFileThatHasNoName() throws IOException {
    Pins.Pin pin = new Pins(directory, Blocks.SIZE).pin(large.duplicate());

    ByteBuffer read = ByteBuffer.allocate(Blocks.SIZE + 1);
    pin.file().read(read, 0);
    assertThat(read.flip()).isEqualTo(large);
    assertThat(pin.bytes()).isEqualTo(large);
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void withoutAPlaceForFilesADirectBufferDoes() {
    Pins.Pin pin = new Pins(directory.resolve("missing"), Blocks.SIZE).pin(large.duplicate());

    assertThat(pin.file()).isNull();
    assertThat(pin.bytes().isDirect()).isTrue();
    assertThat(pin.bytes()).isEqualTo(large);
  }

  @Test
  void beyondTheCapacityBytesStayOnTheHeap() {
    Pins pins = new Pins(directory, Blocks.SIZE);
    Pins.Pin first = pins.pin(large.duplicate());
    Pins.Pin second = pins.pin(large.duplicate());

    assertThat(second.bytes().isDirect()).isFalse();
    assertThat(second.bytes()).isEqualTo(large);
    assertThat(first.bytes().isDirect()).isTrue();
  }
}
