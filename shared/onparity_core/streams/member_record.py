"""What Redis keeps of the members file, for commands that lack it and for a gateway's next start.

It is one hash: `in_use` while logins guard the exchange, `member NAME` for each member that ever
had a login, and `pull LOGIN MEMBER` for each login whose removal is to pull its member's quotes.
"""

import secrets
from collections.abc import Iterable
from typing import NamedTuple

from onparity_core.membership.logins import Login
from onparity_core.streams.exchange import Exchange


class Recorded(NamedTuple):
    in_use: bool
    members: set[str]
    pulls: dict[tuple[str, str], str]
    """By login and member: the name under which the pull is sent, so that it is sent once."""


class MemberRecord:
    def __init__(self, exchange: Exchange) -> None:
        self._server, self._key = exchange.server, exchange.keys(0)("members")

    def read(self) -> Recorded:
        stored = self._server.call("hgetall", self._key)
        found = Recorded(b"in_use" in stored, set(), {})
        for field, value in stored.items():
            match field.decode().split():
                case "member", member:
                    found.members.add(member)
                case "pull", login, member:
                    found.pulls[login, member] = value.decode()
        return found

    def add(self, logins: Iterable[Login], recorded: Recorded) -> None:
        """Writes what `recorded` lacks of them."""
        for login in logins:
            if login.member not in recorded.members:
                self._server.write("HSET", self._key, f"member {login.member}", 1)
                recorded.members.add(login.member)
            if login.pull_quotes and (login.name, login.member) not in recorded.pulls:
                name = f"pull-{secrets.token_hex(12)}"
                self._server.write("HSETNX", self._key, f"pull {login.name} {login.member}", name)
        if not recorded.in_use:
            self._server.write("HSET", self._key, "in_use", 1)

    def drop_pull(self, login: str, member: str) -> None:
        self._server.write("HDEL", self._key, f"pull {login} {member}")

    def end_use(self) -> None:
        if self._server.call("hexists", self._key, "in_use"):
            self._server.write("HDEL", self._key, "in_use")
