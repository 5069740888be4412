"""A lone Covey node, and what it tells of itself."""
import contextlib
import re
import subprocess
from dataclasses import dataclass

from . import caches, machine, origin, server

PORT = origin.PORT + 1
ADMIN_PORT = 9090


@dataclass(frozen=True)
class Node:
    process: server.Server

    def metric(self, name: str) -> float:
        return float(re.search(rf"^covey_{name} (\S+)", server.get(ADMIN_PORT, "/metrics"), re.MULTILINE)[1])

    def live_heap_bytes(self) -> int:
        """The histogram follows a full collection, and its last line is the total."""
        return int(subprocess.check_output(["jcmd", str(self.process.pid), "GC.class_histogram"]).split()[-1])


@contextlib.contextmanager
def running(memory_mib: int, pinned: bool):
    with machine.scratch() as home:
        command = caches.COVEY.command(caches.Setup(home, PORT, caches.Storage(memory_mib)))
        with server.running(machine.on_cache_core(command) if pinned else command, home, ADMIN_PORT, "/ready") as process:
            yield Node(process)
