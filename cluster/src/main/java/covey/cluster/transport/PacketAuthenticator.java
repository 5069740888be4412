package covey.cluster.transport;

import covey.cluster.transport.PacketFormat.Header;
import covey.cluster.transport.PacketFormat.Letter;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Stands between the socket and JGroups: seals what leaves, and lets in only what is authentic, new
 * and of this protocol version.
 *
 * <p>Freshness rests on no clock and no stored state. A sender's session counts for nothing until
 * it has echoed a random challenge, and then only its later packets pass, each once. A greeting
 * holds a challenge and an echo, either of which may be blank, so three of them introduce two
 * nodes.
 */
final class PacketAuthenticator {
  private static final UUID BLANK = new UUID(0, 0);
  private static final int GREETING_BYTES = 32;
  private static final int MOST_SESSIONS = 1024;
  private static final long CHALLENGE_INTERVAL_NANOS = Duration.ofMillis(50).toNanos();

  private static final class Sender {
    final UUID challenge = UUID.randomUUID();
    @Nullable ReplayWindow window;
    long nextChallengeAt;

    Sender(long now) {
      nextChallengeAt = now;
    }
  }

  private final UUID session = UUID.randomUUID();
  private final AtomicLong counter = new AtomicLong();

  /** The longest silent comes first. To forget a sender is safe: it is challenged again. */
  private final Map<UUID, Sender> senders = new LinkedHashMap<>(16, 0.75f, true);

  private final Secrets secrets;
  private final String group;
  private final int version;
  private final LongSupplier nanos;
  private final RateLimitedLog complaints;

  PacketAuthenticator(
      Secrets secrets, String group, int version, LongSupplier nanos, Consumer<String> log) {
    this.secrets = secrets;
    this.group = group;
    this.version = version;
    this.nanos = nanos;
    this.complaints = new RateLimitedLog(log, nanos);
    // Loading the ciphers would otherwise use up the time in which a node looks for its group.
    PacketFormat.open(secrets.keys(), group, ByteBuffer.wrap(greeting(BLANK, BLANK)));
  }

  byte[] seal(ByteBuffer body) {
    return seal(false, body);
  }

  /**
   * Returns the packet's body if it may come in.
   *
   * @param from where it claims to be from, for the log
   * @param reply sends a packet back there
   */
  Optional<ByteBuffer> admit(Object from, ByteBuffer packet, Consumer<byte[]> reply) {
    PacketFormat.Content content = PacketFormat.open(secrets.keys(), group, packet);
    if (!(content instanceof Letter letter)) {
      complaints.refuse(from.toString(), ((PacketRejection) content).reason());
      return Optional.empty();
    }
    Header header = letter.header();
    if (header.version() != version) {
      String reason = "that node speaks protocol version %d, and this one version %d";
      if (complaints.refuse(from.toString(), reason.formatted(header.version(), version))) {
        reply.accept(greeting(BLANK, BLANK));
      }
      return Optional.empty();
    }
    if (header.session().equals(session)) {
      return Optional.empty();
    }
    if (header.greeting()) {
      answer(letter).ifPresent(reply);
      return Optional.empty();
    }
    if (secrets.isEmpty() || isFresh(header)) {
      return Optional.of(letter.body());
    }
    challenge(header.session()).ifPresent(reply);
    return Optional.empty();
  }

  private synchronized boolean isFresh(Header header) {
    ReplayWindow window = sender(header.session()).window;
    return window != null && window.admit(header.counter());
  }

  private synchronized Optional<byte[]> challenge(UUID from) {
    Sender sender = sender(from);
    long now = nanos.getAsLong();
    if (sender.window != null || now - sender.nextChallengeAt < 0) {
      return Optional.empty();
    }
    sender.nextChallengeAt = now + CHALLENGE_INTERVAL_NANOS;
    return Optional.of(greeting(sender.challenge, BLANK));
  }

  private synchronized Optional<byte[]> answer(Letter letter) {
    if (letter.body().remaining() != GREETING_BYTES) {
      return Optional.empty();
    }
    UUID theirs = PacketFormat.uuid(letter.body());
    UUID echo = PacketFormat.uuid(letter.body());
    Sender sender = sender(letter.header().session());
    if (sender.window != null && !sender.window.admit(letter.header().counter())) {
      return Optional.empty();
    }
    if (sender.window == null && echo.equals(sender.challenge)) {
      sender.window = new ReplayWindow(letter.header().counter());
    }
    return theirs.equals(BLANK)
        ? Optional.empty()
        : Optional.of(greeting(sender.window == null ? sender.challenge : BLANK, theirs));
  }

  private Sender sender(UUID from) {
    Sender sender = senders.computeIfAbsent(from, unknown -> new Sender(nanos.getAsLong()));
    if (senders.size() > MOST_SESSIONS) {
      senders.remove(senders.keySet().iterator().next());
    }
    return sender;
  }

  private byte[] greeting(UUID challenge, UUID echo) {
    ByteBuffer body = PacketFormat.put(ByteBuffer.allocate(GREETING_BYTES), challenge);
    return seal(true, PacketFormat.put(body, echo).flip());
  }

  private byte[] seal(boolean greeting, ByteBuffer body) {
    var header = new Header(version, greeting, session, counter.incrementAndGet());
    return PacketFormat.seal(secrets.keys(), group, header, body);
  }
}
