"""Sends loads with wrk, h2load and a client for tunnels. All but handshakes have 64 requests in flight."""
import re
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from . import Failure, machine, tunnels

SCRIPT = str(Path(__file__).with_name("load.lua"))
FILL_SECONDS = 1200


@dataclass(frozen=True)
class Traffic:
    """What is asked for: one of the origin's sizes, in one of the patterns of load.lua.

    With an authority to trust it goes through tunnels, and the patterns are the loads of tunnels.py.
    """
    size: str
    pattern: str = "one"
    objects: int = 0
    h2_over_tls: bool = False
    authority: Path | None = None


@dataclass(frozen=True)
class Outcome:
    requests: int
    seconds: float
    p99_ms: float
    errors: int


def send(traffic: Traffic, port: int, seconds: int, seed: int) -> Outcome:
    if traffic.authority:
        return _tunnels(traffic, port, seconds)
    if traffic.h2_over_tls:
        return _h2load(traffic, port, seconds)
    requests, duration_us, p99_us, errors = map(int, _wrk(traffic, port, seconds, seed).split())
    return Outcome(requests, duration_us / 1e6, p99_us / 1e3, errors)


def fill(traffic: Traffic, port: int) -> None:
    """Asks for each of its objects in turn."""
    if _wrk(Traffic(traffic.size, "each", traffic.objects), port, FILL_SECONDS, 0) != "filled":
        raise Failure(f"port {port} did not serve {traffic.objects} objects in {FILL_SECONDS} seconds")


def recent_paths(traffic: Traffic, seed: int, requests: int) -> list[str]:
    """Up to 100 of the new objects that a round has asked for lately, if its pattern has any."""
    last = {"new": requests - 200, "twice": requests // 2 - 300}.get(traffic.pattern, 0)
    return [f"/{traffic.size}/images/{seed}-{number}.png" for number in range(max(last - 100, 2), last)]


def _wrk(traffic: Traffic, port: int, seconds: int, seed: int) -> str:
    return _run(["wrk", "-t1", "-c64", f"-d{seconds}", "-s", SCRIPT, f"http://127.0.0.1:{port}/{traffic.size}",
                 "--", traffic.pattern, str(traffic.objects), str(seed)]).splitlines()[-1]


def _h2load(traffic: Traffic, port: int, seconds: int) -> Outcome:
    with machine.scratch() as home:
        log = home / "requests"
        report = _run(["h2load", "-c16", "-m4", f"-D{seconds}", "--tls13-ciphers=TLS_AES_128_GCM_SHA256",
                       f"--log-file={log}", f"https://127.0.0.1:{port}/{traffic.size}"])
        times_us = sorted(int(line.split()[2]) for line in log.read_text().splitlines())
    if "Application protocol: h2" not in report or not times_us:
        raise Failure(f"port {port} did not answer in HTTP/2:\n{report}")
    succeeded, failed = map(int, re.search(r"(\d+) succeeded, (\d+) failed", report).groups())
    return Outcome(succeeded + failed, seconds, times_us[len(times_us) * 99 // 100] / 1e3, failed)


def _tunnels(traffic: Traffic, port: int, seconds: int) -> Outcome:
    load = {"hits": tunnels.hits, "handshakes": tunnels.handshakes}[traffic.pattern]
    with machine.being_the_load():
        start = time.monotonic()
        waits = load(port, traffic.authority, traffic.size, start + seconds)
        return Outcome(len(waits), time.monotonic() - start, sorted(waits)[len(waits) * 99 // 100] * 1e3, 0)


def _run(command: list[str]) -> str:
    done = subprocess.run(machine.on_load_core(command), capture_output=True, text=True)
    if done.returncode:
        raise Failure(f"{' '.join(command)}: {done.stderr.strip() or done.stdout.strip()}")
    return done.stdout
