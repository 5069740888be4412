"""What one node costs: its start, its memory, its index and its idle connections."""
import functools
import itertools
import statistics
from argparse import Namespace
from collections.abc import Callable, Iterator

from . import Failure, caches, clients, idle, machine, node, origin, rounds
from .clients import Traffic
from .table import Table

Figures = Iterator[tuple[str, str]]
FULL = 0.95
IDLE_CONNECTIONS = 10_000


def _start(_: Namespace) -> Figures:
    seconds = []
    for _ in range(5):
        with node.running(256, pinned=False) as covey:
            seconds.append(covey.process.start_seconds)
    yield "ready_s", f"{statistics.median(seconds):.2f}"


def _resident(memory_mib: int, size: str, options: Namespace) -> Figures:
    """Objects that are asked for once fill the cache. Those asked for twice are worth more, and so evict them."""
    memory_mib = max(memory_mib // options.shrink, 4)
    seeds = itertools.count()
    with node.running(memory_mib, pinned=False) as covey:
        errors = used = 0
        while used < FULL * covey.metric("store_capacity_bytes"):
            errors += clients.send(Traffic(size, "new"), covey.port, options.seconds, next(seeds)).errors
            before, used = used, covey.metric("store_used_bytes")
            if used <= before:
                raise Failure(f"a cache of {memory_mib}M stopped filling at {used / 2**20:.0f}M")
        churn = rounds.overall([
            rounds.measure(covey.process, covey.port, Traffic(size, "twice"), options.seconds, next(seeds))
            for _ in range(options.warm_rounds + options.rounds)])
        peak = covey.process.peak_resident_mib()
        yield "objects", f"{covey.metric('store_objects'):.0f}"
        yield "stored_mib", f"{covey.metric('store_used_bytes') / 2**20:.0f}"
    yield "stored_ratio", churn.cells()["stored_ratio"]
    yield "errors", str(errors + churn.errors)
    yield "peak_resident_mib", f"{peak:.0f}"
    yield "over_memory_mib", f"{peak - memory_mib:.0f}"


def _objects(options: Namespace) -> Figures:
    """Two nodes take turns, since a machine's speed drifts. Hits are spread evenly over all of a node's objects."""
    loads = [Traffic("1k", "uniform", count // options.shrink) for count in (100_000, 1_000_000)]
    with node.running(3072, pinned=True) as small, node.running(3072, pinned=True, number=1) as large:
        nodes, scores = (small, large), ([], [])
        growths = [_grow(covey, traffic, options) for covey, traffic in zip(nodes, loads)]
        for covey, traffic in zip(nodes, loads):
            _warm(covey, traffic, options)
        for turn, (covey, traffic, taken) in itertools.product(range(2 * options.rounds), zip(nodes, loads, scores)):
            taken.append(rounds.measure(covey.process, covey.port, traffic, options.seconds, options.warm_rounds + turn))
        heaps = [growth() for growth in growths]
    for traffic, taken, (heap, objects) in zip(loads, scores, heaps):
        yield from _described(rounds.overall(taken), f"_at_{traffic.objects}")
        yield f"heap_bytes_each_at_{traffic.objects}", f"{heap / objects:.0f}"
    yield "heap_bytes_each_between", f"{(heaps[1][0] - heaps[0][0]) / (heaps[1][1] - heaps[0][1]):.0f}"
    yield "per_cpu_s_ratio", f"{rounds.overall(scores[1]).per_cpu_s / rounds.overall(scores[0]).per_cpu_s:.2f}"


def _grow(covey: node.Node, traffic: Traffic, options: Namespace) -> Callable[[], tuple[int, float]]:
    """Fills a node. The result tells how much heap and how many objects it has gained over a warm node with a thousand."""
    few = Traffic("1k", "uniform", 1000 // options.shrink or 1)
    clients.fill(few, covey.port)
    _warm(covey, few, options, rounds.COLD)
    heap, objects = covey.live_heap_bytes(), covey.metric("store_objects")
    clients.fill(traffic, covey.port)
    return lambda: (covey.live_heap_bytes() - heap, covey.metric("store_objects") - objects)


def _idle(options: Namespace) -> Figures:
    """Rounds with and without alternate. Each has fresh idle connections, which therefore never time out."""
    count, traffic = IDLE_CONNECTIONS // options.shrink, Traffic("1k")
    needed = (count + 200) * 4 // 3
    if machine.allow_open_files() < needed:
        raise Failure(f"{count} idle connections need a limit of {needed} open files: see ulimit -Hn")
    scores = {0: [], count: []}
    with node.running(256, pinned=True) as covey:
        with idle.connections(covey.port, count):
            _warm(covey, traffic, options, rounds.COLD)
        for _, (idlers, taken) in itertools.product(range(options.rounds), scores.items()):
            with idle.connections(covey.port, idlers):
                # This round does not count: the node is still busy with what has just opened or closed.
                clients.send(traffic, covey.port, options.seconds, 0)
                taken.append(rounds.measure(covey.process, covey.port, traffic, options.seconds, 0))
    without, beside = rounds.overall(scores[0]), rounds.overall(scores[count])
    yield from _described(without, "_at_0")
    yield from _described(beside, f"_at_{count}")
    yield "per_cpu_s_ratio", f"{beside.per_cpu_s / without.per_cpu_s:.2f}"


def _warm(covey: node.Node, traffic: Traffic, options: Namespace, times: int = 1) -> None:
    for seed in range(times * options.warm_rounds):
        clients.send(traffic, covey.port, options.seconds, seed)


def _described(score: rounds.Score, suffix: str) -> Figures:
    return ((name + suffix, text) for name, text in score.cells().items() if text)


CASES = {
    "start": _start,
    "256M-256k": functools.partial(_resident, 256, "256k"),
    "256M-1k": functools.partial(_resident, 256, "1k"),
    "4G-256k": functools.partial(_resident, 4096, "256k"),
    "4G-1k": functools.partial(_resident, 4096, "1k"),
    "objects": _objects,
    "idle": _idle,
}


def programs(_: Namespace) -> set[str]:
    return {"ip", "taskset", "wrk", "nginx", "jcmd"}


def run(options: Namespace) -> None:
    caches.build_covey()
    table = Table("footprint", {"case": -11, "figure": -28, "value": 10})
    with machine.private_network(), origin.running():
        for name in options.cases:
            table.add(name, CASES[name](options))
