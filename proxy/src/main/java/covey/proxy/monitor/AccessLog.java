package covey.proxy.monitor;

import covey.cache.Daemons;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The access log. A thread of its own formats and writes; a line that cannot wait is dropped. */
public final class AccessLog implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(AccessLog.class);
  private static final long MOST_WAITING_BYTES = 8 << 20;
  private static final int BATCH_BYTES = 64 << 10;
  private static final Duration PAUSE = Duration.ofMillis(50);
  private static final Duration TO_DRAIN = Duration.ofSeconds(3);

  private final OutputStream out;
  private final LogFormat format;
  private final boolean namesUsers;
  private final Queue<AccessLogEntry> waiting = new ConcurrentLinkedQueue<>();
  private final AtomicLong waitingBytes = new AtomicLong();
  private final LongAdder dropped = new LongAdder();
  private final Thread writer = Daemons.named("covey-access-log").newThread(this::run);
  private volatile boolean closed;
  private boolean failing;

  private AccessLog(OutputStream out, LogFormat format, boolean namesUsers) {
    this.namesUsers = namesUsers;
    this.out = out;
    this.format = format;
  }

  /** Appends to a file, or writes to standard output if its name is {@code -}. */
  public static AccessLog open(Path file, LogFormat format, boolean namesUsers) throws IOException {
    if (!file.toString().equals("-")) {
      return to(new LogFile(file), format, namesUsers);
    }
    return to(
        new FileOutputStream(FileDescriptor.out) {
          @Override
          public void close() {
            // Standard output is the process's.
          }
        },
        format,
        namesUsers);
  }

  static AccessLog to(OutputStream out, LogFormat format, boolean namesUsers) {
    AccessLog log = new AccessLog(out, format, namesUsers);
    log.writer.start();
    return log;
  }

  /** Whether entries are to have their user. */
  public boolean namesUsers() {
    return namesUsers;
  }

  /** Never waits. */
  public void add(AccessLogEntry entry) {
    if (waitingBytes.addAndGet(entry.weight()) > MOST_WAITING_BYTES) {
      waitingBytes.addAndGet(-entry.weight());
      dropped.increment();
    } else {
      waiting.add(entry);
    }
  }

  /** The lines lost because the file was too slow, or could not be written. */
  public long dropped() {
    return dropped.sum();
  }

  private void run() {
    try (out) {
      while (!closed || !waiting.isEmpty()) {
        if (waiting.isEmpty()) {
          LockSupport.parkNanos(PAUSE.toNanos());
        } else {
          writeBatch();
        }
      }
    } catch (IOException e) {
      LOG.warn("Cannot close the access log: {}", e.getMessage());
    }
  }

  private void writeBatch() {
    StringBuilder batch = new StringBuilder(failing ? "\n" : ""); // Ends a line that was torn.
    int lines = 0;
    for (AccessLogEntry entry;
        batch.length() < BATCH_BYTES && (entry = waiting.poll()) != null;
        lines++) {
      waitingBytes.addAndGet(-entry.weight());
      batch.append(format.line(entry)).append('\n');
    }
    try {
      out.write(batch.toString().getBytes(StandardCharsets.US_ASCII));
      failing = false;
    } catch (IOException e) {
      dropped.add(lines);
      if (!failing) {
        LOG.warn("Dropping lines of the access log until it can be written: {}", e.getMessage());
      }
      failing = true;
    }
  }

  /** Writes what is waiting, unless that takes too long. */
  @Override
  public void close() {
    closed = true;
    LockSupport.unpark(writer);
    try {
      writer.join(TO_DRAIN.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
