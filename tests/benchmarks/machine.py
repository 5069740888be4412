"""What the measurements need of the machine: programs, two cores, and a network of their own."""
import contextlib
import ctypes
import os
import resource
import shutil
import subprocess
import tempfile
from pathlib import Path

from . import Failure

CLONE_NEWNET = 0x40000000
DEBIAN_PACKAGES = {
    "h2load": "nghttp2-client", "ip": "iproute2", "jcmd": "openjdk-17-jdk-headless", "mvn": "maven",
    "taskset": "util-linux", "traffic_server": "trafficserver", "varnishd": "varnish",
}


def require(programs: set[str]) -> None:
    missing = sorted(DEBIAN_PACKAGES.get(name, name) for name in programs if not shutil.which(name))
    if missing:
        raise Failure(f"packages are missing. On Debian: apt-get install {' '.join(missing)}")


def on_cache_core(command: list[str]) -> list[str]:
    return _on_core(0, command)


def on_load_core(command: list[str]) -> list[str]:
    return _on_core(1, command)


@contextlib.contextmanager
def being_the_load():
    """Keeps this thread, and those that it starts, on the load's core."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(cores)[1:2])
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def _on_core(index: int, command: list[str]) -> list[str]:
    cores = sorted(os.sched_getaffinity(0))
    if len(cores) < 2:
        raise Failure("two cores are needed: one for the cache, and one for the load")
    return ["taskset", "-c", str(cores[index]), *command]


def allow_open_files() -> int:
    """Raises the limit as far as it goes, for this process and those that it starts."""
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    return most


@contextlib.contextmanager
def private_network():
    """Nothing but a fresh loopback is in reach, so every port is free."""
    libc = ctypes.CDLL(None, use_errno=True)
    with open("/proc/self/ns/net", "rb") as outside:
        if libc.unshare(CLONE_NEWNET):
            raise Failure(f"cannot make a network namespace, which takes root: {os.strerror(ctypes.get_errno())}")
        try:
            subprocess.check_call(["ip", "link", "set", "lo", "up"])
            yield
        finally:
            libc.setns(outside.fileno(), CLONE_NEWNET)


@contextlib.contextmanager
def scratch():
    """A directory that a server can still write to after it has given up root."""
    with tempfile.TemporaryDirectory(prefix="covey-figures-") as name:
        os.chmod(name, 0o1777)
        yield Path(name)
