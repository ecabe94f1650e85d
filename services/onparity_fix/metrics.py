"""What the acceptor tells Prometheus. No label names a member."""

from prometheus_client import CollectorRegistry, Counter, Gauge

REASONS = ("logout", "closed", "refused", "no_logon", "too_long", "stalled")


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        self.sessions = Gauge("onparity_fix_sessions", "Logins connected", registry=registry)
        self.messages = Counter(
            "onparity_fix_messages", "Messages", ["direction"], registry=registry
        )
        self.closed = Counter(
            "onparity_fix_closed", "Connections ended", ["reason"], registry=registry
        )
        # Prometheus sees no increase in a series that begins at 1.
        for direction in ("in", "out"):
            self.messages.labels(direction)
        for reason in REASONS:
            self.closed.labels(reason)
