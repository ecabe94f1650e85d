"""A child process that cannot outlive its parent."""

import os
import signal
import socket
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress

# The shell leaves a watcher on our pipe and becomes the command. However we end, the pipe closes.
# With SIGXFSZ ignored, a write past a file size limit fails with an error that the command reports.
_TETHER = (
    "trap '' XFSZ; "
    'exec 3<&0; (read _ <&3; kill $$; kill -CONT $$) >/dev/null 2>&1 & exec "$@" </dev/null 3<&-'
)


class Child:
    """It has a process group of its own, so that Ctrl-C reaches the parent alone."""

    def __init__(
        self, command: Sequence[str], env: Mapping[str, str] | None = None, pipe: int | None = None
    ) -> None:
        """`pipe` gets all that it prints. Without one, its errors go where ours do."""
        self._process = subprocess.Popen(
            ["/bin/sh", "-c", _TETHER, "onparity", *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL if pipe is None else pipe,
            stderr=pipe,
            env={**os.environ, **(env or {})},
            process_group=0,
        )
        self.pid = self._process.pid

    def status(self) -> int | None:
        return self._process.poll()

    def ask_to_stop(self) -> None:
        self._process.terminate()
        self._process.send_signal(signal.SIGCONT)

    def stop(self, patience_s: float = 10) -> None:
        self.ask_to_stop()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience_s)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, signal.SIGKILL)
        self._process.wait()
        assert self._process.stdin
        self._process.stdin.close()


def free_port(preferred: int = 0, host: str = "127.0.0.1") -> int:
    """The preferred port if nothing listens on it, or else any that is free."""
    with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((host, preferred))
        except OSError:
            probe.bind((host, 0))
        return int(probe.getsockname()[1])
