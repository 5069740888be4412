package covey.cluster.purge;

import covey.cache.store.Ban;
import covey.cluster.wire.PurgeMessages;
import java.util.List;
import java.util.function.Supplier;

/** Whatever keeps copies across a restart, and so must keep the purges of them too. */
@FunctionalInterface
public interface PurgeJournal {
  PurgeJournal NONE = (bans, position, inGroup, then) -> then.run();

  /**
   * Applies bans, perhaps none, at once. Runs {@code then} on the loop when they, the position and
   * everything recorded before would survive a crash.
   *
   * @param position to be read on the loop, and given to {@link Purges#resume} after a restart
   * @param inGroup whether the node has had peers, which could purge while it is down
   */
  void record(
      List<Ban> bans, Supplier<PurgeMessages.Position> position, boolean inGroup, Runnable then);
}
