package covey.cluster;

import covey.cache.store.Ban;
import covey.cluster.wire.Message;
import covey.cluster.wire.PurgeMessages;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The oldest edition of each page that each node may still serve. It is worked out from outside:
 * from the origin's editions, and from the confirmations that nodes send and report.
 */
final class Promises {
  private record Name(long issuer, long number) {}

  private final List<OriginObject> pages;
  private final Map<Name, Map<OriginObject, Integer>> announced = new HashMap<>();
  private final Map<String, Map<OriginObject, Integer>> byNode = new HashMap<>();

  Promises(List<OriginObject> pages) {
    this.pages = pages;
  }

  /** The editions that must replace all earlier ones, if these bans are issued now. */
  Map<OriginObject, Integer> of(List<Ban> bans) {
    Map<OriginObject, Integer> least = new HashMap<>();
    for (Ban ban : bans) {
      for (OriginObject page : pages) {
        boolean mayBeStale = page.headers.first("Cache-Control").contains("stale-");
        if (names(ban, page) && (ban.force() == Ban.Force.HARD || !mayBeStale)) {
          least.put(page, page.edition);
        }
      }
    }
    return least;
  }

  static boolean names(Ban ban, OriginObject page) {
    return switch (ban.scope()) {
      case KEY -> page.key.equals(ban.subject());
      case PREFIX -> page.key.startsWith(ban.subject());
      case TAG -> page.headers.first("Cache-Tag").equals(ban.subject());
      case ALL -> true;
    };
  }

  void overhear(Host sender, Message message) {
    if (message instanceof PurgeMessages.Purge purge) {
      announced.computeIfAbsent(new Name(purge.issuer(), purge.number()), n -> of(purge.bans()));
    } else if (message instanceof PurgeMessages.Ack ack) {
      confirm(sender.name, announced.get(new Name(ack.issuer(), ack.number())));
    }
  }

  void confirm(String node, Map<OriginObject, Integer> editions) {
    editions.forEach((page, edition) -> madeBy(node).merge(page, edition, Math::max));
  }

  /** From now on, each of these nodes is held to what any of them has confirmed. */
  void share(List<Host> hosts) {
    hosts.forEach(from -> hosts.forEach(to -> confirm(to.name, Map.copyOf(madeBy(from.name)))));
  }

  int least(Host host, OriginObject page) {
    return madeBy(host.name).getOrDefault(page, 1);
  }

  private Map<OriginObject, Integer> madeBy(String node) {
    return byNode.computeIfAbsent(node, unused -> new HashMap<>());
  }
}
