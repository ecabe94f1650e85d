"""The embedded server's password, for an exchange with members."""

import os
from pathlib import Path

from onparity_core.membership.file import write_private
from onparity_core.membership.logins import new_token
from onparity_core.values.errors import InputError


def server_password(members: Path) -> str:
    """The operator's own, or else one that is made once and kept beside the members file."""
    if chosen := os.environ.get("ONPARITY_REDIS_PASSWORD"):
        return chosen
    path = members.with_name(f"{members.name}.redis-password")
    if not path.exists():
        try:
            write_private(path, f"{new_token()}\n")
        except InputError as error:
            raise InputError(f"{error}; set ONPARITY_REDIS_PASSWORD instead") from None
    if password := path.read_text(errors="replace").strip():
        return password
    raise InputError(f"{path} is empty: remove it, and a new password is made")
