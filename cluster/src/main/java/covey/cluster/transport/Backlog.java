package covey.cluster.transport;

import java.util.ArrayDeque;
import java.util.Queue;

/** Weighs the messages that one node has not acknowledged. Once over its limit, it stays shut. */
final class Backlog {
  /** What a waiting message costs beside its payload. */
  private static final int MESSAGE_BYTES = 256;

  private final Queue<Integer> lengths = new ArrayDeque<>();
  private final long limitBytes;
  private long bytes;
  private boolean overflowed;

  Backlog(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  /** Whether one more message may be sent, given how many of the latest still wait. */
  synchronized boolean admit(int length, int unacknowledged) {
    while (lengths.size() > unacknowledged) {
      bytes -= (long) lengths.remove() + MESSAGE_BYTES;
    }
    overflowed |= bytes + length + MESSAGE_BYTES > limitBytes;
    if (!overflowed) {
      lengths.add(length);
      bytes += (long) length + MESSAGE_BYTES;
    }
    return !overflowed;
  }

  synchronized boolean hasOverflowed() {
    return overflowed;
  }
}
