package covey.cluster.transport;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jgroups.Address;
import org.jgroups.Message;
import org.jgroups.conf.ClassConfigurator;
import org.jgroups.protocols.UNICAST3;
import org.jgroups.protocols.UnicastHeader3;
import org.jgroups.util.SeqnoList;

/**
 * JGroups' reliable unicast, with the exponential backoff that UDP needs (RFC 8085 section 3.1).
 *
 * <p>The stock protocol repeats a repair at every round. A receiver that is behind, as one is whose
 * cipher is not compiled yet, then gets each missing message dozens of times, has to decrypt them
 * all, and falls further behind.
 */
final class BackoffUnicast extends UNICAST3 {
  private static final int MOST_ROUNDS_BETWEEN = 32;

  /** When one member's repair was last tried, and from which sequence number. */
  private record Attempt(long round, int roundsToNext, long seqno) {}

  private final Map<Address, Attempt> requests = new ConcurrentHashMap<>();
  private final Map<Address, Attempt> resends = new ConcurrentHashMap<>();
  private long round;

  BackoffUnicast() {
    id = ClassConfigurator.getProtocolId(UNICAST3.class); // It is the same protocol on the wire.
  }

  @Override
  public void triggerXmit() {
    round++;
    requests.values().removeIf(this::isOld);
    resends.values().removeIf(this::isOld);
    super.triggerXmit();
  }

  /** Asks a sender for what is missing. */
  @Override
  protected void retransmit(SeqnoList missing, Address sender, Address realDestination) {
    if (isDue(requests, sender, missing.getFirst())) {
      super.retransmit(missing, sender, realDestination);
    }
  }

  /** Sends the last message again, since it has not been acknowledged. */
  @Override
  protected void retransmit(Message last) {
    UnicastHeader3 header = last.getHeader(id);
    if (isDue(resends, last.getDest(), header.seqno())) {
      super.retransmit(last);
    }
  }

  /** The wait doubles while a repair has had no effect, and halves when it has. */
  private boolean isDue(Map<Address, Attempt> attempts, Address member, long seqno) {
    Attempt last = attempts.getOrDefault(member, new Attempt(round - 1, 1, -1));
    if (round - last.round < last.roundsToNext) {
      return false;
    }
    int rounds = seqno == last.seqno ? last.roundsToNext * 2 : last.roundsToNext / 2;
    attempts.put(
        member, new Attempt(round, Math.max(1, Math.min(MOST_ROUNDS_BETWEEN, rounds)), seqno));
    return true;
  }

  private boolean isOld(Attempt attempt) {
    return round - attempt.round > 2 * MOST_ROUNDS_BETWEEN;
  }
}
