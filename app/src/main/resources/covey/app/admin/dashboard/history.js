// Turns the members' counters into rates over time. Knows nothing of the page.

const KEPT_MILLIS = 600_000;
const COUNTERS = [
  "localHits", "peerHits", "misses", "errors", "originRequests", "bytesFromCache", "bytesFromOrigin",
];

export const answers = (counts) => counts.localHits + counts.peerHits + counts.misses;

/** Adds up counters, or rates, and their latency histograms. */
export function sum(parts) {
  const total = Object.fromEntries(
    COUNTERS.map((name) => [name, parts.reduce((all, part) => all + part[name], 0)]),
  );
  total.latency = new Map();
  for (const [bound, count] of parts.flatMap((part) => [...part.latency])) {
    total.latency.set(bound, (total.latency.get(bound) ?? 0) + count);
  }
  return total;
}

/** Interpolates within a bucket. Beyond the last bound, it gives that bound. */
export function percentile(latency, share) {
  const buckets = [...latency].sort(([a], [b]) => a - b);
  let rank = share * buckets.reduce((all, [, count]) => all + count, 0);
  let lower = 0;
  for (const [upper, count] of buckets) {
    if (count > 0 && rank <= count) {
      return upper === Infinity ? lower : lower + ((upper - lower) * rank) / count;
    }
    rank -= count;
    lower = upper;
  }
  return NaN;
}

function reading(figures, time) {
  const bounds = figures.latencyBoundsMillis;
  const latency = new Map(figures.latencyCounts.map((count, i) => [bounds[i] ?? Infinity, count]));
  return { ...figures, latency, time };
}

/** A counter that went back has restarted, so all that it shows is new. */
function rates(before, now) {
  const restarted = ["uptimeSeconds", ...COUNTERS].some((name) => now[name] < before[name]);
  const seconds = (now.time - before.time) / 1000;
  const rate = (value, old = 0) => Math.max(0, restarted ? value : value - old) / seconds;
  return {
    ...Object.fromEntries(COUNTERS.map((name) => [name, rate(now[name], before[name])])),
    latency: new Map([...now.latency].map(([bound, n]) => [bound, rate(n, before.latency.get(bound))])),
  };
}

export class History {
  /** The group's rates, oldest first. */
  points = [];
  /** The latest rates, by member's id. */
  rates = new Map();
  #readings = new Map();

  add(members, time) {
    const earlier = this.#readings;
    this.#readings = new Map();
    this.rates = new Map();
    for (const { id, figures } of members) {
      const before = earlier.get(id);
      const now = figures ? reading(figures, time) : before;
      if (now) this.#readings.set(id, now);
      if (before && now.time > before.time) this.rates.set(id, rates(before, now));
    }
    this.points = this.since(time - KEPT_MILLIS).filter((point) => point.time < time);
    if (this.rates.size > 0) this.points.push({ ...sum([...this.rates.values()]), time });
  }

  since(time) {
    return this.points.filter((point) => point.time >= time);
  }

  /** A silent member counts with what it last said. */
  totals() {
    return sum([...this.#readings.values()]);
  }
}
