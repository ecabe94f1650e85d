"""FIX as a peer writes and reads it, with none of the acceptor's code."""

import socket
import time
from datetime import UTC, datetime


def stamp(ns):
    return f"{datetime.fromtimestamp(ns // 10**9, UTC):%Y%m%d-%H:%M:%S}"


def framed(text, version="FIX.4.4"):
    body = text.replace("|", "\x01").encode() + b"\x01"
    start = f"8={version}\x019={len(body)}\x01".encode() + body
    return start + b"10=%03d\x01" % (sum(start) % 256)


def written(kind, number, text="", name="A", ns=None, version="FIX.4.4"):
    head = f"35={kind}|49={name}|56=PHLX|34={number}|52={stamp(ns or time.time_ns())}"
    return framed(f"{head}|{text}" if text else head, version)


def tags_of(raw):
    fields = (field.partition("=") for field in raw.decode().split("\x01")[:-1])
    return {int(tag): value for tag, _, value in fields}


def brief(message, *tags):
    return " ".join(f"{tag}={message[tag]}" for tag in tags if tag in message)


class Peer:
    def __init__(self, port, name, number=1, logon="141=Y", password=None, tls=None):
        self.name, self.number, self.rest = name, number, b""
        self.socket = socket.create_connection(("127.0.0.1", port), 6)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_hostname="127.0.0.1")
        self.send("A", f"98=0|108=30|554={password or name + '-token'}|{logon}".rstrip("|"))

    def send(self, kind, text=""):
        self.socket.sendall(written(kind, self.number, text, self.name))
        self.number += 1

    def read(self):
        """None once the connection has closed."""
        while not 0 <= (end := self.rest.find(b"\x0110=")) <= len(self.rest) - 8:
            try:
                data = self.socket.recv(4096)
            except ConnectionResetError:
                return None
            if not data:
                return None
            self.rest += data
        raw, self.rest = self.rest[: end + 8], self.rest[end + 8 :]
        return tags_of(raw)

    def ask(self, kind, text=""):
        self.send(kind, text)
        return self.read()

    def leave(self):
        self.send("5")
        while self.read():
            pass
        self.socket.close()


def commit(store, events):
    store.begin_commit({}, events)
    store.end_commit()
