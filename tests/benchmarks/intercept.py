"""A node beside Squid with ssl-bump: hits and handshakes in opened tunnels, for each second of the proxy's CPU time."""
import contextlib
import subprocess
from argparse import Namespace
from pathlib import Path

from . import Failure, caches, machine, origin, race, server
from .caches import Setup
from .clients import Traffic
from .table import Table

LOADS = {"1k": ("1k", "hits"), "16k": ("16k", "hits"), "256k": ("256k", "hits"), "tls": ("1k", "handshakes")}


def programs(_: Namespace) -> set[str]:
    """The installed squid brings the files and libraries that its other build needs."""
    return {"ip", "taskset", "nginx", "openssl", "squid"}


def _unpack_squid(shared: Path) -> None:
    """Debian's squid-openssl cannot be installed beside its squid."""
    done = subprocess.run("apt-get download squid-openssl && dpkg -x squid-openssl_*.deb squid",
                          shell=True, cwd=shared, capture_output=True, text=True)
    if done.returncode:
        raise Failure(f"cannot unpack Debian's squid-openssl: {done.stderr.strip()}")


def _covey(setup: Setup, shared: Path) -> list[str]:
    return [caches.LAUNCHER, "serve", "--listen", str(setup.port), "--memory", f"{setup.storage.memory_mib}M",
            "--intercept", origin.TLS_HOST, "--intercept-cert", f"{shared}/ca.pem", "--intercept-key", f"{shared}/ca.key",
            "--origin-ca", f"{shared}/site.pem"]


def _squid(setup: Setup, shared: Path) -> list[str]:
    """Bumping at the first step is its fastest way, since it does not then connect to the origin for a tunnel."""
    file = setup.home / "squid.conf"
    file.write_text(f"""
        http_port 127.0.0.1:{setup.port} ssl-bump tls-cert={shared}/ca.pem tls-key={shared}/ca.key
        sslcrtd_program {shared}/squid/usr/lib/squid/security_file_certgen
        ssl_bump bump all
        tls_outgoing_options cafile={shared}/site.pem
        {caches.squid_basics(setup.storage)}""")
    return [f"{shared}/squid/usr/sbin/squid", "-N", "-n", "figures", "-f", str(file), "-d", "1"]


def run(options: Namespace) -> None:
    caches.build_covey()
    table = Table("intercept", race.COLUMNS)
    with machine.scratch() as shared, contextlib.ExitStack() as stack:
        _unpack_squid(shared)
        subprocess.check_output([caches.LAUNCHER, "ca", shared, origin.TLS_HOST])
        (shared / "ca.key").chmod(0o644)  # Squid reads it again after it has given up root.
        stack.enter_context(machine.private_network())
        stack.enter_context(origin.running(Setup(shared, origin.PORT, race.IN_MEMORY).certificate()))
        runners = {}
        for port, (name, command) in enumerate({"covey": _covey, "squid": _squid}.items(), origin.PORT + 1):
            setup = Setup(stack.enter_context(machine.scratch()), port, race.IN_MEMORY)
            started = server.running(machine.on_cache_core(command(setup, shared)), setup.home, port, f"{origin.URL}/1k")
            runners[name] = race.Runner(stack.enter_context(started), setup)
        for name, (size, pattern) in LOADS.items():
            scores = race.compare(runners, Traffic(size, pattern, authority=shared / "ca.pem"), options)
            table.add(name, [race.row(cache, scores) for cache in runners])
