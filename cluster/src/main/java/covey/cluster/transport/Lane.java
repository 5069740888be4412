package covey.cluster.transport;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The packets on their way to one address. Adding one never blocks. A lane that is full or broken
 * loses packets as a network would, and the protocols above send them again.
 */
final class Lane {
  static final int CAPACITY_BYTES = 8 << 20;
  private static final Logger LOG = LoggerFactory.getLogger(Lane.class);

  /** The socket at the end of a lane. */
  interface Outlet {
    /** Writes the packet if that takes no waiting, and says whether it did. */
    default boolean tryWrite(ByteBuffer packet) throws IOException {
      return false;
    }

    void write(ByteBuffer packet) throws Exception;

    default void close() throws IOException {}
  }

  private final Outlet outlet;
  private final Executor writers;
  private final Queue<ByteBuffer> queue = new ArrayDeque<>();
  private int queuedBytes;
  private boolean draining;

  Lane(Outlet outlet, Executor writers) {
    this.outlet = outlet;
    this.writers = writers;
  }

  synchronized void add(ByteBuffer packet) {
    try {
      if (!draining && outlet.tryWrite(packet)) {
        return;
      }
    } catch (IOException e) {
      LOG.trace("A packet was lost", e);
      return;
    }
    if (queuedBytes + packet.capacity() > CAPACITY_BYTES) {
      return;
    }
    queue.add(packet);
    queuedBytes += packet.capacity();
    if (!draining) {
      writers.execute(this::drain);
      draining = true;
    }
  }

  void close() {
    discard();
    try {
      outlet.close();
    } catch (IOException e) {
      LOG.debug("A socket did not close", e);
    }
  }

  private void drain() {
    for (ByteBuffer packet = next(); packet != null; packet = next()) {
      try {
        outlet.write(packet);
      } catch (Exception e) {
        LOG.trace("The queued packets were lost", e);
        discard();
      }
    }
  }

  private synchronized @Nullable ByteBuffer next() {
    ByteBuffer packet = queue.poll();
    if (packet == null) {
      draining = false;
    } else {
      queuedBytes -= packet.capacity();
    }
    return packet;
  }

  private synchronized void discard() {
    queue.clear();
    queuedBytes = 0;
  }
}
