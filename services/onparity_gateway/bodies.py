"""A post's body, before its events are read in earnest."""

import msgspec

from onparity_core.membership import stamping
from onparity_core.membership.logins import Login
from onparity_core.membership.reducing import reducing_cost
from onparity_core.parsing.json_lines import json_object
from onparity_core.parsing.reading import parse_event
from onparity_core.parsing.translation import has_name_for
from onparity_core.parsing.unread import Unread
from onparity_core.values.errors import BadValueError
from onparity_gateway.shares import Work

_ANY_TIME = "2026-01-05T15:00:00Z"


def split(body: bytes) -> list[bytes]:
    """The text of each event."""
    body = body.removeprefix(b"\xef\xbb\xbf")
    try:
        whole = msgspec.json.decode(body, type=list[msgspec.Raw] | dict[str, msgspec.Raw])
    except (ValueError, RecursionError):
        return body.splitlines()
    return list(map(bytes, whole)) if isinstance(whole, list) else [body]


def work_in(body: bytes, login: Login | None) -> Work:
    costs = set()
    for text in filter(bytes.strip, split(body)):
        try:
            fields = json_object(text)
            if "ts" not in fields and not has_name_for("ts", tuple(fields)):
                fields["ts"] = _ANY_TIME
            if login:
                event = stamping.read_event(login, fields, 0, Unread())
            else:
                event = parse_event(fields, 0, Unread())
        except BadValueError:
            return "posts"
        if (cost := reducing_cost(event)) is None:
            return "posts"
        costs.add(cost)
    if "kills" in costs:
        return "kills"
    return "cancels" if costs else "posts"
