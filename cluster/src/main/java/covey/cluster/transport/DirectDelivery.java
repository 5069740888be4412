package covey.cluster.transport;

import org.jgroups.Message;
import org.jgroups.util.MaxOneThreadPerSender;

/**
 * Delivers Covey's messages on the thread that read them, since its listener never blocks. JGroups'
 * own messages, whose handlers may block, go to its pool.
 */
final class DirectDelivery extends MaxOneThreadPerSender {
  /** Marks Covey's messages. No protocol in the stack gives this flag another meaning. */
  static final Message.Flag MARK = Message.Flag.NO_TOTAL_ORDER;

  @Override
  public boolean process(Message message, boolean outOfBand) {
    if (!message.isFlagSet(MARK)) {
      return super.process(message, outOfBand);
    }
    tp.passMessageUp(message, true, message.dest() == null, true);
    return true;
  }
}
