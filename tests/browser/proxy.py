"""A proxy on loopback whose connections can be cut, as when a laptop sleeps."""

import contextlib
import socket
import threading
from urllib.parse import urlsplit


class Proxy:
    """Passes its own port on to the server at `target`, or to none while that is None."""

    def __init__(self, target):
        self.target = target
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._open = []
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        """Drop every connection, and refuse new ones until there is a target again."""
        self.target = None
        while self._open:
            _hang_up(self._open.pop())

    def close(self):
        self.cut()
        _hang_up(self._listener)

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                self._join(self._listener.accept()[0], self.target)

    def _join(self, near, target):
        if target is None:
            _hang_up(near)
            return
        far = socket.create_connection(("127.0.0.1", urlsplit(target).port))
        self._open += [near, far]
        for ends in ((near, far), (far, near)):
            ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            threading.Thread(target=_pass_on, args=ends, daemon=True).start()


def _pass_on(source, sink):
    with contextlib.suppress(OSError):
        while chunk := source.recv(1 << 16):
            sink.sendall(chunk)
    _hang_up(sink)


def _hang_up(connection):
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    connection.close()
