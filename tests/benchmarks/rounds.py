"""Measures a cache for one round of load, and sums rounds up."""
import statistics
from dataclasses import dataclass

from . import Failure, clients, origin
from .server import Server


@dataclass(frozen=True)
class Score:
    per_cpu_s: float
    per_s: float
    p99_ms: float
    errors: int
    hit_ratio: float


def measure(cache: Server, port: int, traffic: clients.Traffic, seconds: int, seed: int) -> Score:
    """The hit ratio is the share of requests that the origin did not see."""
    fetched, cpu = origin.requests(), cache.cpu_seconds()
    outcome = clients.send(traffic, port, seconds, seed)
    cpu = cache.cpu_seconds() - cpu
    fetched = origin.requests() - fetched - 1
    if not outcome.requests or not cpu:
        raise Failure(f"port {port} answered next to nothing in {seconds} s")
    return Score(outcome.requests / cpu, outcome.requests / outcome.seconds, outcome.p99_ms, outcome.errors,
                 max(0.0, 1 - fetched / outcome.requests))


def overall(scores: list[Score]) -> Score:
    """Medians, but every error counts."""
    return Score(per_cpu_s=statistics.median(score.per_cpu_s for score in scores),
                 per_s=statistics.median(score.per_s for score in scores),
                 p99_ms=statistics.median(score.p99_ms for score in scores),
                 errors=sum(score.errors for score in scores),
                 hit_ratio=statistics.median(score.hit_ratio for score in scores))
