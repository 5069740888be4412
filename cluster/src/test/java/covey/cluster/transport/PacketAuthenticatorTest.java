package covey.cluster.transport;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PacketAuthenticatorTest {
  private static final String OLD = "o".repeat(32);
  private static final String NEW = "n".repeat(32);

  private final List<String> log = new ArrayList<>();
  private long now;
  private final PacketAuthenticator alice = authenticator(Secrets.of(OLD), 1);
  private final PacketAuthenticator bob = authenticator(Secrets.of(OLD), 1);

  @Test
  void aPacketIsUnreadableAndPassesOnceInAnyOrder() {
    introduce(alice, bob);
    byte[] first = seal(alice, "the first words");
    byte[] second = seal(alice, "the second words");
    assertThat(new String(first, ISO_8859_1)).doesNotContain("words");
    assertThat(carry(second, alice, bob)).contains("the second words");
    assertThat(carry(first, alice, bob)).contains("the first words");
    assertThat(carry(first, alice, bob)).isEmpty();
    assertThat(carry(second, alice, bob)).isEmpty();
    assertThat(carry(seal(bob, "back"), bob, alice)).contains("back");
    assertThat(carry(first, alice, alice)).isEmpty();
    assertThat(log).isEmpty();
  }

  @Test
  void aWholeRecordingHasNoEffectAfterARestart() {
    List<byte[]> recording = new ArrayList<>(List.of(seal(alice, "hello")));
    bob.admit(
        "alice",
        ByteBuffer.wrap(recording.get(0)),
        challenge -> alice.admit("bob", ByteBuffer.wrap(challenge), recording::add));
    recording.add(seal(alice, "purge"));
    assertThat(play(recording, bob)).containsExactly("purge");

    PacketAuthenticator restarted = authenticator(Secrets.of(OLD), 1);
    assertThat(play(recording, restarted)).isEmpty();
    introduce(alice, restarted);
    assertThat(play(recording, restarted)).isEmpty();
    assertThat(carry(seal(alice, "news"), alice, restarted)).contains("news");
  }

  @Test
  void anyChangedBitOrMissingByteIsRefused() {
    introduce(alice, bob);
    byte[] packet = seal(alice, "words");
    for (int bit = 0; bit < packet.length * 8; bit++) {
      byte[] changed = packet.clone();
      changed[bit / 8] ^= (byte) (1 << bit % 8);
      assertThat(open(changed)).isInstanceOf(PacketRejection.class);
      assertThat(open(Arrays.copyOf(packet, bit / 8))).isInstanceOf(PacketRejection.class);
    }
    assertThat(carry(packet, alice, bob)).contains("words");
  }

  @Test
  void noTwoPacketsShareAKeystream() {
    Set<String> bodies = new HashSet<>();
    for (UUID session : List.of(new UUID(0, 1), new UUID(1, 1), new UUID(0, 2))) {
      for (long counter : new long[] {1, 2, 1 + (1L << 20), 1 + (1L << 32)}) {
        var header = new PacketFormat.Header(1, false, session, counter);
        byte[] packet =
            PacketFormat.seal(Secrets.of(OLD).keys(), "g", header, ByteBuffer.allocate(16));
        bodies.add(new String(packet, 28, 16, ISO_8859_1));
      }
    }
    assertThat(bodies).hasSize(12);
  }

  @Test
  void strangersGetNoAnswerAndFewLinesInTheLog() {
    byte[] packet = seal(authenticator(Secrets.of(NEW), 1), "let me in");
    List<byte[]> answers = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      assertThat(bob.admit("host" + i / 2, ByteBuffer.wrap(packet), answers::add)).isEmpty();
    }
    assertThat(answers).isEmpty();
    assertThat(log).hasSize(10).doesNotHaveDuplicates().allMatch(l -> l.contains("another secret"));
    now += Duration.ofMinutes(1).toNanos();
    assertThat(carry(seal(authenticator(Secrets.NONE, 1), "plain"), alice, bob)).isEmpty();
    assertThat(log).last().asString().endsWith("that node has no secret, and this one has");
  }

  @Test
  void bothSidesNameTheVersionsThatDiffer() {
    for (Secrets secrets : List.of(Secrets.NONE, Secrets.of(OLD))) {
      log.clear();
      PacketAuthenticator newer = authenticator(secrets, 2);
      assertThat(carry(seal(newer, "hello"), newer, authenticator(secrets, 1))).isEmpty();
      assertThat(log)
          .containsExactly(
              "Refusing group traffic from x: that node speaks protocol version 2, and this one version 1",
              "Refusing group traffic from x: that node speaks protocol version 1, and this one version 2");
    }
  }

  @Test
  void rotationLosesNoPacketAndABrokenFileChangesNothing(@TempDir Path directory) throws Exception {
    List<Path> files = List.of(directory.resolve("a"), directory.resolve("b"));
    List<Secrets> secrets = new ArrayList<>();
    for (Path file : files) {
      secrets.add(Secrets.in(Files.writeString(file, "\ufeff# Ours\r\n\r\n " + OLD + " \r\n")));
    }
    PacketAuthenticator first = authenticator(secrets.get(0), 1);
    PacketAuthenticator second = authenticator(secrets.get(1), 1);
    introduce(first, second);
    introduce(alice, second);
    for (String step : List.of(OLD + "\n" + NEW, "", NEW + "\n" + OLD, "short", NEW)) {
      for (int i = 0; i < 2; i++) {
        Files.writeString(files.get(i), step);
        secrets.get(i).refresh();
        assertThat(carry(seal(first, "there"), first, second)).contains("there");
        assertThat(carry(seal(second, "back"), second, first)).contains("back");
      }
    }
    assertThat(carry(seal(alice, "still the old one"), alice, second)).isEmpty();
  }

  @Test
  void theWindowAgreesWithAListOfEverythingSeen() {
    var random = new Random(1);
    var window = new ReplayWindow(5);
    Set<Long> seen = new HashSet<>();
    long highest = 5;
    for (int i = 0; i < 20_000; i++) {
      int reach = random.nextInt(50) == 0 ? 2 * ReplayWindow.WIDTH : 20;
      long counter = highest + random.nextInt(2 * reach) - reach;
      boolean fresh = counter > 5 && counter > highest - ReplayWindow.WIDTH && seen.add(counter);
      assertThat(window.admit(counter)).isEqualTo(fresh);
      highest = Math.max(highest, counter);
    }
  }

  private PacketAuthenticator authenticator(Secrets secrets, int version) {
    return new PacketAuthenticator(secrets, "g", version, () -> now, log::add);
  }

  private void introduce(PacketAuthenticator from, PacketAuthenticator to) {
    now += Duration.ofSeconds(1).toNanos();
    assertThat(carry(seal(from, "hello"), from, to)).isEmpty();
  }

  private static PacketFormat.Content open(byte[] packet) {
    return PacketFormat.open(Secrets.of(OLD).keys(), "g", ByteBuffer.wrap(packet));
  }

  private static byte[] seal(PacketAuthenticator authenticator, String text) {
    return authenticator.seal(ISO_8859_1.encode(text));
  }

  private static Optional<String> carry(
      byte[] packet, PacketAuthenticator from, PacketAuthenticator to) {
    return to.admit("x", ByteBuffer.wrap(packet), reply -> carry(reply, to, from))
        .map(body -> ISO_8859_1.decode(body).toString());
  }

  private static List<String> play(List<byte[]> recording, PacketAuthenticator to) {
    return recording.stream()
        .flatMap(packet -> to.admit("x", ByteBuffer.wrap(packet), reply -> {}).stream())
        .map(body -> ISO_8859_1.decode(body).toString())
        .toList();
  }
}
