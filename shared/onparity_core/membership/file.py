"""The members file: read whole, and changed by one writer at a time, all or nothing."""

import fcntl
import json
import os
import tempfile
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec

from onparity_core.membership.logins import Login
from onparity_core.values.errors import InputError

_HEADING = "# Written by `onparity members`. It holds each token's hash, and no token.\n"


class _Contents(msgspec.Struct, forbid_unknown_fields=True):
    login: list[Login] = []


def read_logins(path: Path) -> list[Login]:
    try:
        logins = msgspec.convert(tomllib.loads(path.read_text("utf-8-sig")), _Contents).login
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is no members file: {error}") from None
    if clash := _clash(logins):
        raise InputError(f"{path}: {clash}")
    return logins


@contextmanager
def changing(path: Path, create: bool = False) -> Iterator[list[Login]]:
    """The logins, which are written back as the block leaves them."""
    path = path.resolve()
    try:
        folder = os.open(path.parent, os.O_RDONLY)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    try:
        # The file itself is replaced, so a lock on it would not hold.
        fcntl.flock(folder, fcntl.LOCK_EX)
        logins = [] if create and not path.exists() else read_logins(path)
        yield logins
        if clash := _clash(logins):
            raise InputError(clash)
        write_private(path, _HEADING + "".join(map(_table, logins)))
        os.fsync(folder)
    finally:
        os.close(folder)


def write_private(path: Path, text: str) -> None:
    """Only its owner can read it, and a reader finds all of the old text or all of the new."""
    try:
        handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
        try:
            with os.fdopen(handle, "w", encoding="utf-8") as file:
                # Changed by root, it must stay readable to the account that runs the exchange.
                with suppress(FileNotFoundError, PermissionError):
                    os.fchown(handle, path.stat().st_uid, -1)
                file.write(text)
                file.flush()
                os.fsync(handle)
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _table(login: Login) -> str:
    """A setting that is off is left out, so that a gateway which predates it reads the file."""
    fields = [field for field in msgspec.structs.asdict(login).items() if field[1] is not False]
    return "\n[[login]]\n" + "".join(f"{name} = {json.dumps(value)}\n" for name, value in fields)


def _clash(logins: list[Login]) -> str:
    """Officials' names are compared without case, so one name in two cases is one official."""
    names: dict[str, str] = {}
    tokens: dict[str, str] = {}
    for login in logins:
        if login.name.casefold() in names:
            taken = names[login.name.casefold()]
            return f"there is already a login {taken}; `members rotate` gives it a new token"
        if login.token_sha256 in tokens:
            return f"{tokens[login.token_sha256]} and {login.name} have the same token"
        names[login.name.casefold()] = tokens[login.token_sha256] = login.name
    return ""
