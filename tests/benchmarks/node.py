"""A lone Covey node, and what it tells of itself."""
import contextlib
import re
import subprocess
from dataclasses import dataclass

from . import caches, machine, origin, server

FIRST_ADMIN_PORT = 9090


@dataclass(frozen=True)
class Node:
    process: server.Server
    port: int
    admin_port: int

    def metric(self, name: str) -> float:
        return float(re.search(rf"^covey_{name} (\S+)", server.get(self.admin_port, "/metrics"), re.MULTILINE)[1])

    def live_heap_bytes(self) -> int:
        """The histogram follows a full collection, and its last line is the total."""
        return int(subprocess.check_output(["jcmd", str(self.process.pid), "GC.class_histogram"]).split()[-1])


@contextlib.contextmanager
def running(memory_mib: int, pinned: bool, number: int = 0):
    """Nodes with different numbers can run together, and do not know of each other."""
    port, admin_port = origin.PORT + 1 + number, FIRST_ADMIN_PORT + number
    with machine.scratch() as home:
        command = caches.COVEY.command(caches.Setup(home, port, caches.Storage(memory_mib)))
        command += ["--admin", f"127.0.0.1:{admin_port}", "--group", f"lone-{number}"]
        with server.running(machine.on_cache_core(command) if pinned else command, home, admin_port, "/ready") as process:
            yield Node(process, port, admin_port)
