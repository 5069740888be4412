"""A server's process: its start and end, and what it has used."""
import contextlib
import http.client
import os
import signal
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from . import Failure

START_SECONDS = 60
STOP_SECONDS = 10


def get(port: int, path: str) -> str:
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        connection.request("GET", path)
        response = connection.getresponse()
        if response.status != 200:
            raise http.client.HTTPException(f"{path} on port {port} answered {response.status}")
        return response.read().decode("latin-1")


@dataclass(frozen=True)
class Server:
    pid: int
    start_seconds: float

    def cpu_seconds(self) -> float:
        """User and system time of all its processes, which share a session."""
        ticks = 0
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with contextlib.suppress(OSError):
                fields = stat.read_text().rpartition(")")[2].split()
                if int(fields[3]) == self.pid:
                    ticks += int(fields[11]) + int(fields[12])
        return ticks / os.sysconf("SC_CLK_TCK")

    def peak_resident_mib(self) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) / 1024


@contextlib.contextmanager
def running(command: list[str], home: Path, port: int, path: str):
    """Yields the server once it answers for the path."""
    output = home / f"{port}.out"
    launched = time.monotonic()
    with output.open("wb") as sink:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=sink, stderr=sink, start_new_session=True)
    try:
        while not _answers(port, path):
            if process.poll() is not None or time.monotonic() - launched > START_SECONDS:
                raise Failure(f"did not start: {' '.join(command)}\n{_tail(output)}")
            time.sleep(0.02)
        yield Server(process.pid, time.monotonic() - launched)
    finally:
        died = process.poll() is not None
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(STOP_SECONDS)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        if died:
            raise Failure(f"ended with status {process.returncode}: {' '.join(command)}\n{_tail(output)}")


def _answers(port: int, path: str) -> bool:
    try:
        get(port, path)
        return True
    except (OSError, http.client.HTTPException):
        return False


def _tail(output: Path) -> str:
    return output.read_text(errors="replace")[-2000:]
