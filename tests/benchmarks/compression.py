"""Compressed hits on a page of 100 KB, beside nginx with gzip on, by requests for each second of CPU time."""
import contextlib
import gzip
import http.client
import statistics
import subprocess
from argparse import Namespace
from pathlib import Path

from . import ROOT, Failure, caches, clients, machine, nginx, origin, server
from .table import Table

PAGE_BYTES = 100_000
COVEY_PORT, NGINX_PORT = origin.PORT + 1, origin.PORT + 2
# The last is a hit without the rule, on the same page as the origin has compressed it.
CASES = [("nginx", "/page", "gzip"), ("covey", "/page", "gzip"), ("covey", "/page", "br"), ("covey", "/page", "zstd"),
         ("covey", "/ready", "gzip")]
COLUMNS = {"cache": -7, "path": -8, "coding": -8, "bytes": 7, "per_cpu_s": 11, "ratio": 8}


def programs(_: Namespace) -> set[str]:
    return {"ip", "taskset", "wrk", "nginx"}


def run(options: Namespace) -> None:
    caches.build_covey()
    with machine.private_network(), contextlib.ExitStack() as stack:
        def start(command, place, port: int) -> server.Server:
            home = stack.enter_context(machine.scratch())
            return stack.enter_context(server.running(place(command(home)), home, port, "/page"))

        start(_origin, machine.on_load_core, origin.PORT)
        servers = {"nginx": (start(_nginx, machine.on_cache_core, NGINX_PORT), NGINX_PORT),
                   "covey": (start(_covey, machine.on_cache_core, COVEY_PORT), COVEY_PORT)}
        sizes = {case: _size(servers[case[0]][1], *case[1:]) for case in CASES}
        for _ in range(options.warm_rounds):
            for cache, path, coding in CASES:
                _per_cpu_second(*servers[cache], path, coding, options.seconds)
        fetched = origin.requests()
        scores = {case: [] for case in CASES}
        for _ in range(options.rounds):
            for case in CASES:
                scores[case].append(_per_cpu_second(*servers[case[0]], *case[1:], options.seconds))
        if origin.requests() > fetched + 1:
            raise Failure("some requests were not hits")
    medians = {case: statistics.median(each) for case, each in scores.items()}
    table = Table("compression", COLUMNS)
    for cache in servers:
        table.add(cache, [[*case[1:], str(sizes[case]), f"{score:.0f}", f"{score / medians[CASES[0]]:.1f}"]
                          for case, score in medians.items() if case[0] == cache])


def _origin(home: Path) -> list[str]:
    """The page is the start of the manual."""
    page = b"".join(file.read_bytes() for file in sorted((ROOT / "docs").glob("*.md")))[:PAGE_BYTES]
    for name, body in {"page": page, "ready": gzip.compress(page, 6)}.items():
        (home / name).write_bytes(body)
        (home / name).chmod(0o644)
    return nginx.command(home, f"""
        server {{
            listen 127.0.0.1:{origin.PORT}; root {home}; default_type text/html; expires 1d;
            location = /ready {{ add_header Content-Encoding gzip; }}
            location = /status {{ stub_status; }}
        }}""")


def _nginx(home: Path) -> list[str]:
    return nginx.command(home, f"""
        proxy_cache_path {home}/kept keys_zone=kept:1m use_temp_path=off;
        server {{
            listen 127.0.0.1:{NGINX_PORT}; gzip on; proxy_cache kept;
            location / {{ proxy_pass {origin.URL}; }}
        }}""")


def _covey(home: Path) -> list[str]:
    (home / "covey.yaml").write_text("rules:\n  - {path: /page, compress: true}\n")
    setup = caches.Setup(home, COVEY_PORT, caches.Storage(memory_mib=256))
    return [*caches.COVEY.command(setup), "--config", str(home / "covey.yaml")]


def _size(port: int, path: str, coding: str) -> int:
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        connection.request("GET", path, headers={"Accept-Encoding": coding})
        response = connection.getresponse()
        if response.status != 200 or response.getheader("Content-Encoding") != coding:
            raise Failure(f"port {port} did not answer {path} in {coding}")
        return len(response.read())


def _per_cpu_second(cache: server.Server, port: int, path: str, coding: str, seconds: int) -> float:
    before = cache.cpu_seconds()
    report = subprocess.check_output(machine.on_load_core(
        ["wrk", "-t1", "-c64", f"-d{seconds}", "-H", f"Accept-Encoding: {coding}", "-s", clients.SCRIPT,
         f"http://127.0.0.1:{port}{path}", "--", "one", "0", "0"]), text=True)
    requests, _, _, errors = map(int, report.splitlines()[-1].split())
    if errors or not requests:
        raise Failure(f"port {port} failed {errors} of {requests} requests")
    return requests / (cache.cpu_seconds() - before)
