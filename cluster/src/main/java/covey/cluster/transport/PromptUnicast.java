package covey.cluster.transport;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jgroups.Message;
import org.jgroups.conf.ClassConfigurator;
import org.jgroups.protocols.UNICAST3;
import org.jspecify.annotations.Nullable;

/**
 * Reliable unicast that acknowledges and repairs every few milliseconds while messages flow, and
 * rests when none do.
 */
final class PromptUnicast extends UNICAST3 {
  private static final long BUSY_TICK_MILLIS = 10;
  private static final long IDLE_TICK_MILLIS = 250;
  private static final int TICKS_AFTER_A_MESSAGE = 10;
  private static final long FORGET_NON_MEMBER_MILLIS = 10_000;

  private final AtomicInteger ticksLeft = new AtomicInteger();
  private final Object tickLock = new Object();

  PromptUnicast() {
    id = ClassConfigurator.getProtocolId(UNICAST3.class);
    xmit_interval = IDLE_TICK_MILLIS;
    sync_min_interval = BUSY_TICK_MILLIS;
    conn_expiry_timeout = 0;
    conn_close_timeout = FORGET_NON_MEMBER_MILLIS;
    max_retransmit_time = FORGET_NON_MEMBER_MILLIS;
    xmit_table_num_rows = 8;
    log_not_found_msgs = false;
  }

  @Override
  public @Nullable Object down(Message message) {
    if (message.dest() != null) {
      if (message.isFlagSet(DirectDelivery.MARK)) {
        wake();
      } else {
        // In order, a handler that blocks could run on the thread that reads the socket.
        message.setFlag(Message.Flag.OOB);
      }
    }
    return super.down(message);
  }

  @Override
  public @Nullable Object up(Message message) {
    if (message.dest() != null && message.isFlagSet(DirectDelivery.MARK)) {
      wake();
    }
    return super.up(message);
  }

  @Override
  public void triggerXmit() {
    synchronized (tickLock) {
      super.triggerXmit();
    }
  }

  /** Whether a present member has yet to acknowledge something. */
  boolean awaitsMember() {
    return members.stream()
        .anyMatch(member -> !member.equals(local_addr) && getNumUnackedMessages(member) > 0);
  }

  private void wake() {
    if (ticksLeft.getAndSet(TICKS_AFTER_A_MESSAGE) == 0) {
      scheduleTick();
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The timer logs a task that fails.
  private void scheduleTick() {
    timer.schedule(this::tick, BUSY_TICK_MILLIS, TimeUnit.MILLISECONDS, false);
  }

  private void tick() {
    if (ticksLeft.decrementAndGet() > 0 && running) {
      scheduleTick();
    }
    triggerXmit();
  }
}
