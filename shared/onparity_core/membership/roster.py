"""The logins as the members file has them now, or had them when it last made sense."""

import logging
import threading
from pathlib import Path

from onparity_core.membership.file import read_logins
from onparity_core.membership.logins import Login, hash_of
from onparity_core.values.errors import InputError

log = logging.getLogger("onparity")


class Roster:
    """It looks at the file for each question, so a change holds as soon as it is written."""

    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.Lock()
        self._by_hash: dict[str, Login] = {}
        self._logins: tuple[Login, ...] | None = None
        self._read: tuple[int, ...] | None = None

    def login_with(self, token: str) -> Login | None:
        """The time that this takes can tell only of a hash, which gives no token away."""
        self.refresh()
        return self._by_hash.get(hash_of(token)) if token else None

    def current(self, login: Login) -> Login | None:
        """With its rights of now. None once it is removed, or has another token."""
        self.refresh()
        now = self._by_hash.get(login.token_sha256)
        return now if now and now.name == login.name else None

    def by_name(self) -> dict[str, Login]:
        self.refresh()
        return {login.name: login for login in self._by_hash.values()}

    def logins(self) -> tuple[Login, ...] | None:
        """The same object until the file changes. None if it has never made sense."""
        self.refresh()
        return self._logins

    def refresh(self) -> None:
        with self._lock:
            version = self._version()
            if version == self._read:
                return
            self._read = version
            try:
                self._logins = tuple(read_logins(self._path))
                self._by_hash = {each.token_sha256: each for each in self._logins}
            except InputError as error:
                log.warning("%s; the %d logins last read still hold", error, len(self._by_hash))

    def _version(self) -> tuple[int, ...]:
        try:
            found = self._path.stat()
        except OSError:
            return ()
        return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
