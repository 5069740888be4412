package covey.redirect.allocation;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;

/** Rebuilds connections from a log: a client's request within 15 s of its last one reuses it. */
public final class LoggedConnections<T> {
  private static final long HOLDING_MILLIS = 15_000;
  private static final int MOST_CLIENTS = 100_000;

  private record Open<T>(T state, long lastMillis) {}

  private final Map<Long, Open<T>> open = new LinkedHashMap<>();

  /** What was made for the first request of this request's connection. */
  public T of(long client, long epochMillis, Supplier<T> first) {
    Open<T> last = open.remove(client);
    T state =
        last != null && Math.abs(epochMillis - last.lastMillis()) <= HOLDING_MILLIS
            ? last.state()
            : first.get();
    open.put(client, new Open<>(state, epochMillis));
    if (open.size() > MOST_CLIENTS) {
      open.remove(open.keySet().iterator().next());
    }
    return state;
  }
}
