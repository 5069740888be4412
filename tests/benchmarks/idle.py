"""Connections that have had one answer, and then say nothing."""
import contextlib
import http.client
import select

from . import Failure


@contextlib.contextmanager
def connections(port: int, count: int):
    """Fails unless the server keeps all of them open to the end."""
    with contextlib.ExitStack() as stack:
        watch = select.poll()
        for number in range(count):
            connection = stack.enter_context(contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, 30)))
            connection.request("GET", "/1k")
            response = connection.getresponse()
            response.read()
            if response.status != 200 or response.will_close:
                raise Failure(f"idle connection {number + 1} was refused with {response.status}")
            watch.register(connection.sock, select.POLLIN)
        yield
        if closed := len(watch.poll(0)):
            raise Failure(f"{closed} idle connections were closed: a round must be shorter than client-timeout")
