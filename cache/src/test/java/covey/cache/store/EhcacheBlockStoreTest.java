package covey.cache.store;

import static covey.cache.store.EhcacheBlockStore.OVERHEAD;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EhcacheBlockStoreTest {
  private static final int BLOCK = 256 << 10;
  private final Random random = new Random(7);
  private final byte[] noise = new byte[2 * BLOCK];

  EhcacheBlockStoreTest() {
    random.nextBytes(noise);
  }

  private record Held(long version, int index, ByteBuffer bytes) {}

  @Test
  void keepsReplacesAndRemovesBlocks() {
    var store = new EhcacheBlockStore(ByteSize.mebibytes(4));
    ByteBuffer bytes = ByteBuffer.wrap(noise, 5, 100);
    store.put(1, -1, bytes);
    store.put(1, 0, bytes);
    store.put(1, 0, ByteBuffer.allocate(0));
    assertThat(bytes.position()).isEqualTo(5);
    assertThat(store.get(1, 0).remaining()).isZero();
    assertThat(store.get(2, -1)).isNull();

    ByteBuffer read = store.get(1, -1);
    store.remove(1, -1);
    assertThat(store.get(1, -1)).isNull();
    store.put(3, 0, ByteBuffer.allocate(100));
    assertThat(read).isEqualTo(bytes);

    store.close();
    store.put(1, 0, bytes);
    assertThat(store.get(1, 0)).isNull();
  }

  @Test
  void aBlockThatDoesNotFitIsAMissAndCostsNothing() {
    try (var store = new EhcacheBlockStore(ByteSize.mebibytes(4))) {
      store.put(1, 0, bytes(100));
      store.put(2, 0, ByteBuffer.allocate(8 << 20));
      store.put(3, 0, ByteBuffer.allocate(3 << 20));
      assertThat(store.get(1, 0)).isNotNull();
      assertThat(store.get(2, 0)).isNull();
      assertThat(store.get(3, 0)).isNotNull();
    }
  }

  @Test
  void takesMemoryOnlyAsItFills() {
    try (var store = new EhcacheBlockStore(ByteSize.parse("64G"))) {
      store.put(1, 0, bytes(BLOCK));
      assertThat(store.reservedBytes()).isLessThan(2 << 20);
    }
  }

  @Test
  void overheadCoversWhatASmallBlockCosts() {
    try (var store = new EhcacheBlockStore(ByteSize.mebibytes(256))) {
      for (int count = 1; count <= 300_000; count++) {
        store.put(count, -1, bytes(101));
        assertThat(store.reservedBytes()).isLessThan(count * (101L + OVERHEAD) + (2 << 20));
      }
    }
  }

  @Test
  void theTableIsAQuarterFullOrMoreWhileBlocksComeAndGo() {
    int held = 240_000;
    int slotBytes = 16;
    long largest = 0;
    try (var store = new EhcacheBlockStore(ByteSize.mebibytes(256))) {
      for (int id = 0; id < 2 * held; id++) {
        store.put(id, 0, bytes(10));
        store.remove(id - held, 0);
        largest = Math.max(largest, store.tableBytes());
      }
    }
    assertThat(largest).isLessThanOrEqualTo(4L * held * slotBytes);
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 64})
  void losesNothingWithinItsBudgetAsSizesShift(int mebibytes) {
    long budget = (long) mebibytes << 20;
    IntSupplier small = () -> 100 + random.nextInt(900);
    IntSupplier mixed = () -> (int) (100 * Math.pow(BLOCK / 100.0, random.nextDouble()));
    List<Held> held = new ArrayList<>();
    long used = 0;
    long version = 0;
    try (var store = new EhcacheBlockStore(new ByteSize(budget))) {
      for (IntSupplier sizes : List.of(mixed, small, () -> BLOCK, mixed, mixed, mixed, mixed)) {
        for (long written = 0; written < Math.max(2 * budget, 32 << 20); ) {
          var block = new Held(version++, random.nextInt(3) - 1, bytes(sizes.getAsInt()));
          written += block.bytes().remaining();
          used += block.bytes().remaining() + OVERHEAD;
          while (used > budget) {
            Collections.swap(held, random.nextInt(held.size()), held.size() - 1);
            Held victim = held.remove(held.size() - 1);
            assertThat(store.get(victim.version(), victim.index())).isEqualTo(victim.bytes());
            store.remove(victim.version(), victim.index());
            used -= victim.bytes().remaining() + OVERHEAD;
          }
          store.put(block.version(), block.index(), block.bytes());
          held.add(block);
        }
        assertThat(store.reservedBytes()).isLessThan(budget + budget / 8 + (2 << 20));
      }
    }
  }

  @Test
  void writersOnManyThreadsSpoilNothingOfEachOthers() throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(6);
    try (var store =
        new WriteBehindBlockStore(new EhcacheBlockStore(ByteSize.mebibytes(4)), Runnable::run)) {
      List<Future<?>> writers = new ArrayList<>();
      for (int id = 0; id < 6; id++) {
        long own = id;
        writers.add(threads.submit(() -> churn(store, own)));
      }
      for (Future<?> writer : writers) {
        writer.get();
      }
    } finally {
      threads.shutdown();
    }
  }

  private void churn(BlockStore store, long id) {
    Random sizes = new Random(id);
    ByteBuffer[] held = new ByteBuffer[8];
    for (int i = 0; i < 50_000; i++) {
      int index = i % held.length;
      assertThat(Objects.equals(store.get(id, index), held[index])).isTrue();
      held[index] = ByteBuffer.wrap(noise, sizes.nextInt(BLOCK), sizes.nextInt(20_000));
      store.put(id, index, held[index]);
    }
  }

  @Test
  void aChangeThatIsWrittenBehindShowsAtOnceAndSurvivesAnyOrder() {
    List<Runnable> copies = new ArrayList<>();
    var beneath = new EhcacheBlockStore(ByteSize.mebibytes(4));
    try (var store = new WriteBehindBlockStore(beneath, copies::add)) {
      ByteBuffer last = bytes(300);
      store.put(1, 0, bytes(100));
      store.remove(1, 0);
      store.put(1, 0, last);
      store.put(2, 0, bytes(200));
      store.remove(2, 0);
      assertThat(store.get(1, 0)).isEqualTo(last);
      assertThat(store.get(2, 0)).isNull();
      assertThat(beneath.get(1, 0)).isNull();

      Collections.reverse(copies);
      copies.forEach(Runnable::run);
      assertThat(beneath.get(1, 0)).isEqualTo(last);
      assertThat(beneath.get(2, 0)).isNull();
    }
  }

  @Test
  void aReaderNeverSeesAnotherBlocksBytes() {
    try (var store = new EhcacheBlockStore(ByteSize.mebibytes(4))) {
      store.put(0, 0, ByteBuffer.wrap(noise, 0, 5_000));
      var writer =
          CompletableFuture.runAsync(
              () -> {
                for (int i = 0; i < 50_000; i++) {
                  store.remove(i % 2, 0);
                  store.put((i + 1) % 2, 0, ByteBuffer.wrap(noise, (i + 1) % 2, 5_000));
                }
              });
      do {
        assertThat(store.get(0, 0)).isIn(null, ByteBuffer.wrap(noise, 0, 5_000));
      } while (!writer.isDone());
      writer.join();
    }
  }

  private ByteBuffer bytes(int length) {
    return ByteBuffer.wrap(noise, random.nextInt(BLOCK), length);
  }
}
