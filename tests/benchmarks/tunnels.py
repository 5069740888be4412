"""Loads a proxy through CONNECT, which wrk and h2load cannot. Each load returns how long each request took."""
import functools
import re
import socket
import ssl
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import Failure, origin

TUNNELS = 64
HANDSHAKERS = 8
RECORD_BYTES = 16384
HEAD = re.compile(rb"HTTP/1.1 200 .*?\r\nContent-Length: (\d+)(?=\r\n).*?\r\n\r\n", re.DOTALL)


def hits(port: int, authority: Path, size: str, end: float) -> list[float]:
    """Each tunnel has one request in flight at all times."""
    request, waits = _request(size), []
    asked_at = {tunnel: _ask(tunnel, request) for tunnel in _lasting(port, authority)}
    while time.monotonic() < end:
        for tunnel, earlier in asked_at.items():
            waits.append(_receive(tunnel) - earlier)
            asked_at[tunnel] = _ask(tunnel, request)
    return waits + [_receive(tunnel) - earlier for tunnel, earlier in asked_at.items()]


def handshakes(port: int, authority: Path, size: str, end: float) -> list[float]:
    """Each request has a new tunnel, and no session is resumed."""
    def repeat(_: int) -> list[float]:
        waits = []
        while (began := time.monotonic()) < end:
            with _open(port, authority) as tunnel:
                _ask(tunnel, _request(size))
                waits.append(_receive(tunnel) - began)
        return waits
    with ThreadPoolExecutor(HANDSHAKERS) as threads:
        return [wait for waits in threads.map(repeat, range(HANDSHAKERS)) for wait in waits]


@functools.cache
def _lasting(port: int, authority: Path) -> list[ssl.SSLSocket]:
    """They stay open from round to round, so that their handshakes do not count as the cost of hits."""
    return [_open(port, authority) for _ in range(TUNNELS)]


@functools.cache
def _trusting(authority: Path) -> ssl.SSLContext:
    """The key exchange is the usual one, whichever the machine's OpenSSL is set to prefer."""
    context = ssl.create_default_context(cafile=authority)
    context.set_ecdh_curve("X25519")
    return context


def _open(port: int, authority: Path) -> ssl.SSLSocket:
    plain = socket.create_connection(("127.0.0.1", port))
    plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    plain.sendall(f"CONNECT {origin.TLS_AUTHORITY} HTTP/1.1\r\nHost: {origin.TLS_AUTHORITY}\r\n\r\n".encode())
    answer = plain.recv(4096)
    if not answer.startswith(b"HTTP/1.1 200"):
        raise Failure(f"port {port} answered CONNECT with {answer[:200]!r}")
    return _trusting(authority).wrap_socket(plain, server_hostname=origin.TLS_HOST)


def _request(size: str) -> bytes:
    return f"GET /{size} HTTP/1.1\r\nHost: {origin.TLS_AUTHORITY}\r\n\r\n".encode()


def _ask(tunnel: ssl.SSLSocket, request: bytes) -> float:
    tunnel.write(request)
    return time.monotonic()


def _receive(tunnel: ssl.SSLSocket) -> float:
    first = tunnel.read(RECORD_BYTES)
    head = HEAD.match(first)
    if not head:
        raise Failure(f"a response began with {first[:200]!r}")
    left = head.end() + int(head[1]) - len(first)
    while left:
        piece = tunnel.read(RECORD_BYTES)
        if not piece:
            raise Failure("a body was cut short")
        left -= len(piece)
    return time.monotonic()
