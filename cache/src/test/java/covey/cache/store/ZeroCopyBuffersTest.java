package covey.cache.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ZeroCopyBuffersTest {
  @TempDir Path directory;
  private final ByteBuffer large = Sample.of("a", 1, Blocks.SIZE).block(0);

  @Test
  void aLargeBlockLiesInAFileThatHasNoName() throws IOException {
    ZeroCopyBuffers.Pin pin = new ZeroCopyBuffers(directory, Blocks.SIZE).pin(large.duplicate());

    ByteBuffer read = ByteBuffer.allocate(Blocks.SIZE + 1);
    pin.file().read(read, 0);
    assertThat(read.flip()).isEqualTo(large);
    assertThat(pin.bytes()).isEqualTo(large);
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void withoutAPlaceForFilesADirectBufferDoes() {
    ZeroCopyBuffers.Pin pin =
        new ZeroCopyBuffers(directory.resolve("missing"), Blocks.SIZE).pin(large.duplicate());

    assertThat(pin.file()).isNull();
    assertThat(pin.bytes().isDirect()).isTrue();
    assertThat(pin.bytes()).isEqualTo(large);
  }

  @Test
  void beyondTheCapacityBytesStayOnTheHeap() {
    ZeroCopyBuffers zeroCopy = new ZeroCopyBuffers(directory, Blocks.SIZE);
    ZeroCopyBuffers.Pin first = zeroCopy.pin(large.duplicate());
    ZeroCopyBuffers.Pin second = zeroCopy.pin(large.duplicate());

    assertThat(second.bytes().isDirect()).isFalse();
    assertThat(second.bytes()).isEqualTo(large);
    assertThat(first.bytes().isDirect()).isTrue();
  }
}
