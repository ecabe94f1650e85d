"""A threaded WSGI server on which no client can hold a thread or a file descriptor for long."""

import socket
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from prometheus_client.exposition import ThreadingWSGIServer

from onparity_core.streams.complaints import Complaints, address_text

CONNECTIONS = 64
"""One more pushes out the oldest."""
CONNECTION_S = 10
"""For a connection's one request, and for its answer."""
ACCEPT_AGAIN_S = 0.05


class BoundedServer(ThreadingWSGIServer):
    request_queue_size = 512

    def __init__(self, *arguments: Any) -> None:
        self._open: dict[socket.socket, tuple[float, str]] = {}
        """When each is due to be closed, and its address. The oldest is first."""
        self._lock, self._complaints = threading.Lock(), Complaints("metrics port")
        super().__init__(*arguments)

    def get_request(self) -> tuple[socket.socket, Any]:
        try:
            peer, address = self.socket.accept()
        except (ConnectionError, BlockingIOError):  # The lease's keeper may have accepted it.
            raise
        except OSError as error:
            where = address_text(self.socket.getsockname())
            self._complaints.add(f"cannot accept a connection: {error.strerror}", where)
            with self._lock:
                if self._open:
                    self._close_oldest("no file descriptor is left")
            time.sleep(ACCEPT_AGAIN_S)
            raise
        with self._lock:
            self._open[peer] = time.monotonic() + CONNECTION_S, address_text(address)
            if len(self._open) > CONNECTIONS:
                self._close_oldest(f"it is the oldest of more than {CONNECTIONS}")
        return peer, address

    def service_actions(self) -> None:
        with self._lock:
            while self._open and next(iter(self._open.values()))[0] <= time.monotonic():
                self._close_oldest(f"it was not done in {CONNECTION_S} s")
        self._complaints.log_repeats()

    def shutdown_request(self, request: Any) -> None:
        with self._lock:
            self._open.pop(request, None)
        super().shutdown_request(request)

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A client that has gone, or was closed, is worth no traceback."""
        if not isinstance(sys.exception(), OSError):
            super().handle_error(request, client_address)

    def _close_oldest(self, why: str) -> None:
        """Its thread wakes, and gives the descriptor back."""
        peer = next(iter(self._open))
        self._complaints.add(f"closed a connection: {why}", self._open.pop(peer)[1])
        with suppress(OSError):
            peer.shutdown(socket.SHUT_RDWR)
