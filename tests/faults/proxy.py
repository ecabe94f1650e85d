"""A loopback proxy in front of a test's own server, which can cut its connections."""

import socket
import threading
from contextlib import suppress


class Proxy:
    def __init__(self, server_port):
        self.server_port, self._open = server_port, set()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"redis://127.0.0.1:{self._listener.getsockname()[1]}"
        self.lose_reply_to = []
        """Each entry costs one request that holds those bytes its reply, and its connection."""
        self.replies_lost = 0
        self._lock = threading.Lock()

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._close(self._listener)
        self.cut_all()

    def cut_all(self):
        self._close(*self._open.copy())

    def _close(self, *sockets):
        for each in sockets:
            self._open.discard(each)
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                try:
                    server = socket.create_connection(("127.0.0.1", self.server_port))
                except OSError:
                    client.close()
                    continue
                # Before the pumps start, since either may close both sockets at once.
                for each in (client, server):
                    each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._open.update((client, server))
                doomed = threading.Event()
                for ends in ((client, server, True), (server, client, False)):
                    threading.Thread(target=self._pump, args=(*ends, doomed), daemon=True).start()

    def _pump(self, source, sink, is_request, doomed):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                if is_request:
                    with self._lock:
                        if self.lose_reply_to and self.lose_reply_to[0] in data:
                            self.lose_reply_to.pop(0)
                            doomed.set()
                elif doomed.is_set():
                    self.replies_lost += 1
                    break
                sink.sendall(data)
        self._close(source, sink)
