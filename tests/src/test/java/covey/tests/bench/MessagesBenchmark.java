package covey.tests.bench;

import covey.cache.replace.Replacement;
import covey.cluster.Lookup;
import covey.replay.log.Workload;
import covey.replay.simulate.Result;
import covey.replay.simulate.Scheme;
import covey.replay.simulate.Simulator;
import covey.replay.simulate.Trial;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Messages of all kinds for each request of a log, in simulated groups of growing size. A multicast
 * counts once for each receiver. Each node has room for 0.9% of the log's data.
 */
class MessagesBenchmark {
  @Test
  @Timeout(value = 1, unit = TimeUnit.HOURS)
  void measure() throws Exception {
    Sheet sheet = Sizing.sheet("messages", "nodes,multicast,home");
    try (Workload log = Sizing.log()) {
      List<Trial> trials = new ArrayList<>();
      for (int nodes : Sizing.groups("2,3,4,5,6,8,16,32,64,128,256")) {
        for (Lookup lookup : List.of(Lookup.MULTICAST, Lookup.HOME)) {
          trials.add(
              new Trial(nodes, Sizing.memory(log), new Scheme.Covey(Replacement.BALANCED, lookup)));
        }
      }
      List<Result> results = Simulator.run(log, trials, 1, share -> {});
      for (int i = 0; i < results.size(); i += 2) {
        sheet.put(trials.get(i).nodes(), results.get(i).messages(), results.get(i + 1).messages());
      }
    }
    sheet.publish();
  }
}
