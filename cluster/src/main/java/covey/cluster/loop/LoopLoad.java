package covey.cluster.loop;

import java.time.Duration;

/**
 * How much a loop has to do.
 *
 * @param busy the time spent in tasks since the start
 * @param lag how long the latest timer waited for its turn, or how long the present turn has lasted
 */
public record LoopLoad(Duration busy, Duration lag) {}
