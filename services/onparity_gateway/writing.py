"""`POST /events`"""

import logging
import time
from collections.abc import Iterator
from typing import Any

import msgspec
from litestar import Request, Response, post
from litestar.concurrency import sync_to_thread
from litestar.exceptions import HTTPException, PermissionDeniedException, TooManyRequestsException

from onparity_core import events
from onparity_core.errors import BadValueError
from onparity_core.events import Input, Reject, Sent
from onparity_core.json_lines import json_object
from onparity_core.parsing import malformed, parse_event
from onparity_core.streams import intake
from onparity_core.times import SECOND, format_time
from onparity_core.translation import has_name_for
from onparity_core.unread import Unread
from onparity_gateway import shapes
from onparity_gateway.desk import AtDesk, Desk

log = logging.getLogger("onparity")

BODY_BYTES = 4 << 20
EVENTS_A_POST = 20_000
AHEAD_AT_MOST_NS = 60 * SECOND
CONTROLS = (
    events.Reliability,
    events.Engage,
    events.Resolve,
    events.EndOfDay,
    events.Clock,
    events.PreOpen,
    events.Open,
    events.Committee,
)
_UNREAD = Unread()


@post("/events", status_code=202, opt={"writes": True}, request_max_body_size=BODY_BYTES)
async def post_events(request: Request[Any, Any, Any], desk: AtDesk) -> Response[shapes.Receipt]:
    """Sends one event, an array of them, or JSON Lines.

    The answer comes once they are in Redis. An event with no `ts` gets the exchange's time. After
    an error or no answer, events that have a `source` and a `seq` can safely be sent again.
    """
    body, may_control = await request.body(), desk.access.may_control(request)
    receipt = await sync_to_thread(_take, desk, body, may_control)
    return Response(receipt, status_code=202 if receipt.accepted else 400)


def _take(desk: Desk, body: bytes, may_control: bool) -> shapes.Receipt:
    if intake.is_overloaded(desk.exchange):
        raise TooManyRequestsException("the services are behind", headers={"Retry-After": "1"})
    texts = _split(body.removeprefix(b"\xef\xbb\xbf"))
    if len(texts) > EVENTS_A_POST:
        raise HTTPException(f"more than {EVENTS_A_POST:,} events", status_code=413)
    batch = list(_parse(desk, texts))
    if names := _UNREAD.new_names():
        log.warning("fields of posted events not read: %s", names)
    plain = (each.event if isinstance(each, Sent) else each for each in batch)
    if not may_control and any(isinstance(event, CONTROLS) for event in plain):
        raise PermissionDeniedException("controls need the control token; nothing was sent")
    intake.send(desk.exchange, batch)
    rejected = [shapes.rejected(each) for each in batch if isinstance(each, Reject)]
    return shapes.Receipt(len(batch) - len(rejected), rejected)


def _split(body: bytes) -> list[bytes]:
    try:
        whole = msgspec.json.decode(body, type=list[msgspec.Raw] | dict[str, msgspec.Raw])
    except (ValueError, RecursionError):
        return body.splitlines()
    return list(map(bytes, whole)) if isinstance(whole, list) else [body]


def _parse(desk: Desk, texts: list[bytes]) -> Iterator[Input]:
    now, furthest = 0, time.time_ns() + AHEAD_AT_MOST_NS
    for number, text in enumerate(texts, 1):
        if not text.strip():
            continue
        try:
            fields = json_object(text)
            if "ts" not in fields and not has_name_for("ts", tuple(fields)):
                fields["ts"] = now = now or desk.clock.now()
            event = parse_event(fields, number, _UNREAD)
            # Time never goes back, so one mistyped hour would make the next hour's quotes late.
            if desk.clock.live and event.ts > furthest:
                raise BadValueError(f"ts {format_time(event.ts)} is in the future")
            yield event
        except BadValueError as error:
            yield malformed(number, "posted event", error)
