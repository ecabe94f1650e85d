"""The embedded server's log. It comes through a pipe, so that a full disk cannot hide it."""

import os
import re
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path

COMPLAINTS_KEPT = 3
LINE_BYTES = 1000
LAST_LINES_S = 2
_STAMPED = re.compile(r"\d+:\w \d+ \w+ \d+ [\d:.]+ (?P<level>\S) (?P<text>.*)")


class ServerLog:
    """Of one run of the server. It adds each line to a file, whenever that can be written."""

    def __init__(self, path: Path) -> None:
        self._path, self._complaints = path, deque[str](maxlen=COMPLAINTS_KEPT)
        reading, self.pipe = os.pipe()
        self._reader = threading.Thread(target=self._read, args=(reading,), daemon=True)
        self._reader.start()

    def finish(self) -> None:
        """Once the server has ended, waits for its last lines."""
        self._reader.join(LAST_LINES_S)

    def last_complaints(self) -> str:
        self.finish()
        return "; ".join(self._complaints.copy())

    def _read(self, reading: int) -> None:
        with os.fdopen(reading, "rb") as pipe:
            while line := pipe.readline(LINE_BYTES):
                with suppress(OSError), self._path.open("ab") as file:
                    file.write(line)
                self._note(line.decode(errors="replace").strip())

    def _note(self, line: str) -> None:
        stamped = _STAMPED.match(line)
        level, text = stamped.groups() if stamped else ("#", line)
        if text.lower().startswith("ready to accept connections"):
            self._complaints.clear()
        elif text.startswith("Short write"):
            self._complaints.append("its disk is full, or a file has reached a size limit")
        # What it writes in capitals is advice on the machine's settings, given at every start.
        elif level == "#" and text and not text.startswith("WARNING"):
            self._complaints.append(text)
