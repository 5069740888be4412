package covey.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.cache.ByteSize;
import covey.cache.replace.Replacement;
import covey.cache.store.Blocks;
import covey.cluster.transport.GroupSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Programs share their own objects, over real sockets. */
class LibraryTest {
  private static final Duration HOUR = Duration.ofHours(1);

  private static CooperativeCache one;
  private static CooperativeCache other;

  private final AtomicInteger loads = new AtomicInteger();

  @BeforeAll
  static void join() throws IOException {
    GroupSettings group = GroupSettings.local("library-" + UUID.randomUUID());
    one = CooperativeCache.join(patient("one"), group);
    other = CooperativeCache.join(patient("other"), group);
    org.awaitility.Awaitility.await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> one.members().size() + other.members().size() == 4);
  }

  private static NodeSettings patient(String name) {
    return new NodeSettings(
        name, "", "", ByteSize.mebibytes(16), null, Duration.ofSeconds(5), Replacement.BALANCED);
  }

  @AfterAll
  static void leave() {
    one.close();
    other.close();
  }

  @Test
  void anObjectIsLoadedOnceForTheGroupUntilItIsInvalidated() {
    Contents counting = key -> Content.of((key + loads.incrementAndGet()).getBytes(UTF_8), HOUR);

    assertThat(one.get("a b", counting).join()).asString().isEqualTo("a b1");
    assertThat(other.get("a b", counting).join()).asString().isEqualTo("a b1");
    assertThat(other.read("a b", 2, 50, counting).join()).asString().isEqualTo("b1");
    assertThat(other.read("a b", 4, 50, counting).join()).isEmpty();

    assertThat(one.invalidate("a b").join().missing()).isEmpty();
    assertThat(other.get("a b", counting).join()).asString().isEqualTo("a b2");
  }

  @Test
  void aRangeOfAFileLoadsOnlyItsBlocks(@TempDir Path directory) throws IOException {
    byte[] all = new byte[5_000_000];
    new Random(1).nextBytes(all);
    Content file = Content.of(Files.write(directory.resolve("large"), all), HOUR);
    Contents counting =
        key ->
            new Content(
                file.length(),
                file.version(),
                HOUR,
                (position, into) -> {
                  loads.incrementAndGet();
                  file.bytes().read(position, into);
                });

    assertThat(one.read("large", 3_000_000, 10, counting).join())
        .isEqualTo(Arrays.copyOfRange(all, 3_000_000, 3_000_010));
    assertThat(loads).hasValue(1);
    assertThat(other.get("large", counting).join()).isEqualTo(all);
    assertThat(loads).hasValue(Blocks.countFor(all.length));
  }

  @Test
  void aFailedLoadNamesItsCause() {
    Contents missing = key -> Content.of(Path.of("no such file"), HOUR);

    assertThatThrownBy(() -> one.get("missing", missing).join())
        .hasCauseInstanceOf(IOException.class)
        .hasMessageContaining("no such file");
  }
}
