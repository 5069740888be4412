"""One node beside other caches, by requests for each second of the cache's own CPU time."""
import contextlib
import itertools
import os
from argparse import Namespace
from dataclasses import dataclass, replace

from . import caches, clients, machine, origin, rounds, server
from .caches import Cache, Setup, Storage
from .clients import Traffic
from .table import Table

IN_MEMORY = Storage(memory_mib=256)
ON_DISK = Storage(memory_mib=16, disk_mib=1024)


@dataclass(frozen=True)
class Load:
    traffic: Traffic
    storage: Storage = IN_MEMORY


# They run in this order, on caches that are restarted only for other storage.
LOADS = {
    "1k": Load(Traffic("1k")),
    "16k": Load(Traffic("16k")),
    "256k": Load(Traffic("256k")),
    "pass": Load(Traffic("pass")),
    "h2": Load(Traffic("1k", h2_over_tls=True)),
    "zipf": Load(Traffic("1k", "zipf", 100_000)),
    "miss": Load(Traffic("16k", "new")),
    "disk": Load(Traffic("16k", "uniform", 20_000), ON_DISK),
}
COLUMNS = {"load": -6, "cache": -14, "per_cpu_s": 10, "per_s": 8, "p99_ms": 8, "errors": 8,
           "hit_ratio": 11, "stored_ratio": 14, "ratio": 7}


@dataclass(frozen=True)
class Runner:
    process: server.Server
    setup: Setup

    def port(self, traffic: Traffic) -> int | None:
        return self.setup.tls_port if traffic.h2_over_tls else self.setup.port


def programs(options: Namespace) -> set[str]:
    tls = {"h2load", "openssl"} if "h2" in options.loads else set()
    return {"ip", "taskset", "wrk", "nginx", *tls, *(caches.RIVALS[name].program for name in options.against)}


def run(options: Namespace) -> None:
    field = {"covey": caches.COVEY} | {name: caches.RIVALS[name] for name in options.against}
    caches.build_covey()
    machine.allow_open_files()
    table = Table("race", COLUMNS)
    with machine.private_network(), origin.running():
        for storage, group in itertools.groupby(options.loads, lambda name: LOADS[name].storage):
            loads = {name: LOADS[name].traffic for name in group}
            tls = any(traffic.h2_over_tls for traffic in loads.values())
            with contextlib.ExitStack() as stack:
                runners = {name: stack.enter_context(_started(cache, port, storage, tls))
                           for port, (name, cache) in enumerate(field.items(), origin.PORT + 1)}
                for name, traffic in loads.items():
                    scores = compare(runners, replace(traffic, objects=traffic.objects // options.shrink), options)
                    table.add(name, [row(cache, scores) for cache in field])


@contextlib.contextmanager
def _started(cache: Cache, port: int, storage: Storage, tls: bool):
    with machine.scratch() as home:
        setup = Setup(home, port, storage, port + 100 if tls and cache.has_h2_over_tls else None)
        with server.running(machine.on_cache_core(cache.command(setup)), home, port, "/1k") as process:
            yield Runner(process, setup)


def compare(runners: dict[str, Runner], traffic: Traffic, options: Namespace) -> dict[str, rounds.Score]:
    """The caches take turns, and in each turn all get the same requests."""
    able = {name: runner for name, runner in runners.items() if runner.port(traffic)}
    if traffic.objects:
        for runner in able.values():
            clients.fill(traffic, runner.port(traffic))
        os.sync()
    warm = rounds.COLD * options.warm_rounds
    for name, runner in able.items():
        for seed in range(warm if name == "covey" else options.warm_rounds):
            clients.send(traffic, runner.port(traffic), options.seconds, seed)
    scores = {name: [] for name in able}
    for seed in range(warm, warm + options.rounds):
        for name, runner in able.items():
            scores[name].append(rounds.measure(runner.process, runner.port(traffic), traffic, options.seconds, seed))
    return {name: rounds.overall(each) for name, each in scores.items()}


def row(cache: str, scores: dict[str, rounds.Score]) -> list[str]:
    """The ratio is over the best of Covey's rivals. A cache that cannot serve the load has no figures."""
    if cache not in scores:
        return [cache] + [""] * (len(COLUMNS) - 2)
    score = scores[cache]
    best = max((each.per_cpu_s for name, each in scores.items() if name != "covey"), default=None)
    return [cache, *score.cells().values(), f"{score.per_cpu_s / best:.2f}" if best else ""]
