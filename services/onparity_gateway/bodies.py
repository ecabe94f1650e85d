"""Tells from a small post's body whether it only reduces risk, before it is given a thread."""

from codecs import BOM_UTF8

from onparity_core.membership import stamping
from onparity_core.membership.logins import Login
from onparity_core.membership.reducing import reducing_cost
from onparity_core.parsing.json_lines import json_object
from onparity_core.parsing.reading import parse_event
from onparity_core.parsing.translation import has_name_for
from onparity_core.parsing.unread import Unread
from onparity_core.values.errors import BadValueError
from onparity_gateway import writing
from onparity_gateway.shares import Work

_ANY_TIME = "2026-01-05T15:00:00Z"


def work_in(body: bytes, login: Login | None) -> Work:
    costs = set()
    texts = map(bytes, writing.split(body.removeprefix(BOM_UTF8)))
    for text in filter(bytes.strip, texts):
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
