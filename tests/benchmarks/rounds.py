"""Measures a cache for one round of load, and sums rounds up."""
import statistics
from dataclasses import dataclass

from . import Failure, clients, origin
from .server import Server, get

# A JVM warms up this many times longer for a load that is new to it, since it has code to compile.
COLD = 4


@dataclass(frozen=True)
class Score:
    per_cpu_s: float
    per_s: float
    p99_ms: float
    errors: int
    hit_ratio: float
    stored_ratio: float | None

    def cells(self) -> dict[str, str]:
        return {"per_cpu_s": f"{self.per_cpu_s:.0f}", "per_s": f"{self.per_s:.0f}", "p99_ms": f"{self.p99_ms:.1f}",
                "errors": str(self.errors), "hit_ratio": f"{self.hit_ratio:.3f}",
                "stored_ratio": "" if self.stored_ratio is None else f"{self.stored_ratio:.2f}"}


def measure(cache: Server, port: int, traffic: clients.Traffic, seconds: int, seed: int) -> Score:
    """The hit ratio is the share of requests that the origin did not see."""
    fetched, cpu = origin.requests(), cache.cpu_seconds()
    outcome = clients.send(traffic, port, seconds, seed)
    cpu = cache.cpu_seconds() - cpu
    fetched = origin.requests() - fetched - 1
    if not outcome.requests or not cpu:
        raise Failure(f"port {port} answered next to nothing in {seconds} s")
    return Score(outcome.requests / cpu, outcome.requests / outcome.seconds, outcome.p99_ms, outcome.errors,
                 max(0.0, 1 - fetched / outcome.requests),
                 _stored_ratio(port, clients.recent_paths(traffic, seed, outcome.requests)))


def _stored_ratio(port: int, paths: list[str]) -> float | None:
    """A full cache may turn new objects away, which is less work than to store and evict."""
    if not paths:
        return None
    before = origin.requests()
    for path in paths:
        get(port, path)
    return max(0.0, 1 - (origin.requests() - before - 1) / len(paths))


def overall(scores: list[Score]) -> Score:
    """Medians, but every error counts."""
    stored = [score.stored_ratio for score in scores if score.stored_ratio is not None]
    return Score(per_cpu_s=statistics.median(score.per_cpu_s for score in scores),
                 per_s=statistics.median(score.per_s for score in scores),
                 p99_ms=statistics.median(score.p99_ms for score in scores),
                 errors=sum(score.errors for score in scores),
                 hit_ratio=statistics.median(score.hit_ratio for score in scores),
                 stored_ratio=statistics.median(stored) if stored else None)
