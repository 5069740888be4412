package covey.cluster.transport;

import covey.cache.Daemons;
import covey.cluster.transport.PacketFormat.Header;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;

/**
 * Seals and opens throwaway packets in the background. The JVM uses the processor's AES
 * instructions only from code that has been called many thousand times, however much each call did,
 * so a node would otherwise relay its first gigabyte at a fraction of the speed.
 */
final class CipherWarmup {
  /** It takes about a second of CPU, which a starting node has better use for. */
  private static final Duration DELAY = Duration.ofSeconds(2);

  private static final int PACKETS = 30_000;
  private static final int PACKET_BYTES = 100;
  private static final AtomicBoolean STARTED = new AtomicBoolean();

  private CipherWarmup() {}

  static void startOnce() {
    if (STARTED.compareAndSet(false, true)) {
      Daemons.named("covey-cipher-drill").newThread(CipherWarmup::run).start();
    }
  }

  private static void run() {
    LockSupport.parkNanos(DELAY.toNanos());
    List<SecretKey> keys = List.of(new SecretKeySpec(new byte[32], PacketFormat.DERIVATION));
    UUID session = UUID.randomUUID();
    ByteBuffer body = ByteBuffer.allocate(PACKET_BYTES);
    for (int i = 0; i < PACKETS; i++) {
      byte[] packet = PacketFormat.seal(keys, "", new Header(0, false, session, i), body);
      PacketFormat.open(keys, "", ByteBuffer.wrap(packet));
    }
  }
}
