"""The site behind every cache. Any path that begins with a size, such as /16k/a.png, has a body of that size."""
import contextlib
import os
from pathlib import Path

from . import machine, nginx, server

PORT = 7000
URL = f"http://127.0.0.1:{PORT}"
TLS_HOST, TLS_PORT = "localhost", 7443
TLS_AUTHORITY = f"{TLS_HOST}:{TLS_PORT}"
KIBIBYTES = {"1k": 1, "16k": 16, "256k": 256, "pass": 1}


@contextlib.contextmanager
def running(certificate: Path | None = None):
    """With a certificate and its key, it speaks https too."""
    tls = ""
    if certificate:
        tls = f"listen 127.0.0.1:{TLS_PORT} ssl; ssl_certificate {certificate}; ssl_certificate_key {certificate};"
    with machine.scratch() as home:
        locations = ""
        for name, size in KIBIBYTES.items():
            (home / name).write_bytes(os.urandom(size * 1024))
            (home / name).chmod(0o644)
            policy = "no-store" if name == "pass" else "public, max-age=86400"
            locations += f"location /{name} {{ try_files /{name} =404; add_header Cache-Control '{policy}'; }}\n"
        command = nginx.command(home, f"""
            server {{ listen 127.0.0.1:{PORT}; {tls} root {home}; {locations} location = /status {{ stub_status; }} }}""")
        with server.running(machine.on_load_core(command), home, PORT, "/1k"):
            yield


def requests() -> int:
    """How many it has had, this one included."""
    return int(server.get(PORT, "/status").splitlines()[2].split()[2])
