package covey.replay.log;

import covey.redirect.allocation.Connections;
import covey.redirect.allocation.Grain;
import covey.redirect.allocation.Traffic;
import java.util.function.Predicate;

/** What a router learns from a log. */
public final class Lessons {
  private Lessons() {}

  /** Counts the chosen requests, on connections rebuilt from their clients and times. */
  public static Traffic from(Workload workload, Grain grain, Predicate<Access> chosen) {
    Traffic traffic = new Traffic();
    Connections<String> connections = new Connections<>();
    for (Access access : workload) {
      if (chosen.test(access)) {
        String url = workload.url(access.object());
        String first =
            grain == Grain.REQUEST
                ? url
                : connections.of(access.client(), access.epochMillis(), () -> url);
        traffic.add(first, url, workload.size(access.object()));
      }
    }
    return traffic;
  }
}
