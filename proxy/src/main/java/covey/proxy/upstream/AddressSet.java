package covey.proxy.upstream;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;

/** The addresses of one name, which take turns, and those of them that have lately failed. */
final class AddressSet {
  private static final long SET_ASIDE_NANOS = Duration.ofSeconds(30).toNanos();
  private static final int MOST_SET_ASIDE = 64;

  private final LongSupplier nanos;
  private final Map<InetSocketAddress, Long> failedAt = new HashMap<>();
  private List<InetAddress> all = List.of();
  private int turn;

  AddressSet(LongSupplier nanos) {
    this.nanos = nanos;
  }

  synchronized void replace(List<InetAddress> addresses) {
    all = addresses;
    failedAt.keySet().removeIf(failed -> !addresses.contains(failed.getAddress()));
  }

  synchronized InetAddress first() {
    return all.get(0);
  }

  /**
   * The order in which one request tries them. Only those of one family take turns, since IPv4 and
   * IPv6 are mostly two ways to the same servers. Those that were set aside come last.
   */
  synchronized List<InetAddress> inOrder(int port) {
    if (all.size() == 1) {
      return all;
    }
    List<InetAddress> order = new ArrayList<>();
    List<InetAddress> otherFamily = new ArrayList<>();
    List<InetAddress> aside = new ArrayList<>();
    long now = nanos.getAsLong();
    for (InetAddress address : all) {
      Long failed = failedAt.get(new InetSocketAddress(address, port));
      if (failed != null && now - failed < SET_ASIDE_NANOS) {
        aside.add(address);
      } else if (order.isEmpty() || order.get(0).getClass() == address.getClass()) {
        order.add(address);
      } else {
        otherFamily.add(address);
      }
    }
    Collections.rotate(order, -turn++);
    order.addAll(otherFamily);
    order.addAll(aside);
    return order;
  }

  synchronized void setAside(InetSocketAddress address) {
    if (failedAt.size() == MOST_SET_ASIDE) {
      failedAt.clear();
    }
    failedAt.put(address, nanos.getAsLong());
  }

  synchronized void restore(InetSocketAddress address) {
    failedAt.remove(address);
  }
}
