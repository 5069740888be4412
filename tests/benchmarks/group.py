"""The figures of a group, which Java classes measure and write."""
import os
import subprocess
from argparse import Namespace

from . import ROOT, Failure

BENCHMARKS = ("Latency", "Relay", "Scale", "Messages")


def programs(_: Namespace) -> set[str]:
    return {"mvn"}


def run(options: Namespace) -> None:
    environment = {**os.environ, "COVEY_BENCH_LOG": str(options.log.resolve())}
    failed = [name for name in BENCHMARKS if subprocess.call([ROOT / "tests" / "bench", name], env=environment)]
    if failed:
        raise Failure(f"tests/bench failed for {', '.join(failed)}")
