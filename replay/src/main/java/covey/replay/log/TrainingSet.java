package covey.replay.log;

import covey.redirect.allocation.Granularity;
import covey.redirect.allocation.LoggedConnections;
import covey.redirect.allocation.RequestCounts;
import java.util.function.Predicate;

/** What a router learns from a log. */
public final class TrainingSet {
  private TrainingSet() {}

  /** Counts the chosen requests, on connections rebuilt from their clients and times. */
  public static RequestCounts from(
      Workload workload, Granularity grain, Predicate<LoggedRequest> chosen) {
    RequestCounts traffic = new RequestCounts();
    LoggedConnections<String> connections = new LoggedConnections<>();
    for (LoggedRequest access : workload) {
      if (chosen.test(access)) {
        String url = workload.url(access.object());
        String first =
            grain == Granularity.REQUEST
                ? url
                : connections.of(access.client(), access.epochMillis(), () -> url);
        traffic.add(first, url, workload.size(access.object()));
      }
    }
    return traffic;
  }
}
