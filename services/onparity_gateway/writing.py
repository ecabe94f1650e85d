"""`POST /events`"""

import logging
import time
from collections.abc import Iterator
from functools import cache
from typing import Any

import msgspec
from litestar import Request, Response, post
from litestar.concurrency import sync_to_thread
from litestar.exceptions import HTTPException, PermissionDeniedException, TooManyRequestsException

from onparity_core.membership import stamping
from onparity_core.membership.logins import ForbiddenError, Login
from onparity_core.parsing.json_lines import json_object
from onparity_core.parsing.reading import malformed, parse_event
from onparity_core.parsing.translation import has_name_for
from onparity_core.parsing.unread import Unread
from onparity_core.protocol import events
from onparity_core.protocol.events import Input, Reject, Sent
from onparity_core.rules.settings import Settings
from onparity_core.streams import intake
from onparity_core.values import mistyped_dates
from onparity_core.values.errors import BadValueError
from onparity_gateway import shapes
from onparity_gateway.access import AsViewer, unknown_token
from onparity_gateway.context import GatewayContext, InContext

log = logging.getLogger("onparity")

BODY_BYTES = 4 << 20
EVENTS_A_POST = 20_000
_UNREAD = Unread()


@post("/events", status_code=202, opt={"writes": True}, request_max_body_size=BODY_BYTES)
async def post_events(
    request: Request[Any, Any, Any], context: InContext, viewer: AsViewer
) -> Response[shapes.Receipt]:
    """Sends one event, an array of them, or JSON Lines.

    The answer comes once they are in Redis. An event with no `ts` gets the exchange's time. After
    an error or no answer, events that have a `source` and a `seq` can safely be sent again.
    """
    body, may_control = await request.body(), context.access.may_control(request)
    # A body can be long in coming, and its login removed meanwhile.
    if (sender := context.access.renewed(viewer)) is None:
        raise unknown_token()
    if sender.login and not sender.login.has(*stamping.SENDING):
        raise ForbiddenError(f"{sender.login.name} may only look")
    receipt = await sync_to_thread(_take, context, body, sender.login, may_control)
    return Response(receipt, status_code=202 if receipt.accepted or receipt.waiting else 400)


def _take(
    context: GatewayContext, body: bytes, login: Login | None, may_control: bool
) -> shapes.Receipt:
    if intake.is_overloaded(context.exchange):
        raise TooManyRequestsException("the services are behind", headers={"Retry-After": "1"})
    texts = _split(body.removeprefix(b"\xef\xbb\xbf"))
    if len(texts) > EVENTS_A_POST:
        raise HTTPException(f"more than {EVENTS_A_POST:,} events", status_code=413)
    if login:
        context.access.rates.charge(login, "events", len(texts))
    batch = list(_parse(context, texts, login))
    if names := _UNREAD.new_names():
        log.warning("fields of posted events not read: %s", names)
    posted, waiting = len(batch), 0
    if login and context.agreements:
        sources = {each.source for each in batch if isinstance(each, Sent)}
        context.access.rates.count_sources(login.member, sources)
        batch, waiting = context.agreements.settle(login, batch)
    elif not may_control and any(map(_is_control, batch)):
        raise PermissionDeniedException("controls need the control token; nothing was sent")
    intake.send(context.exchange, batch)
    rejected = [shapes.rejected(each) for each in batch if isinstance(each, Reject)]
    return shapes.Receipt(posted - waiting - len(rejected), rejected, waiting)


def _is_control(sent: Input) -> bool:
    event = sent.event if isinstance(sent, Sent) else sent
    return isinstance(event, events.Event) and events.needs_official(event)


def _split(body: bytes) -> list[bytes]:
    try:
        whole = msgspec.json.decode(body, type=list[msgspec.Raw] | dict[str, msgspec.Raw])
    except (ValueError, RecursionError):
        return body.splitlines()
    return list(map(bytes, whole)) if isinstance(whole, list) else [body]


def _parse(context: GatewayContext, texts: list[bytes], login: Login | None) -> Iterator[Input]:
    now, wall_clock = cache(context.clock.now), time.time_ns()
    home = (context.exchange.settings() or Settings()).home if login else ""
    for number, text in enumerate(texts, 1):
        if not text.strip():
            continue
        fields: dict[str, Any] = {}
        try:
            fields = json_object(text)
            if "ts" not in fields and not has_name_for("ts", tuple(fields)):
                fields["ts"] = now()
            if login:
                event = stamping.read_event(login, fields, number, _UNREAD)
                stamping.stamp(login, event, home, now())
                _refuse_a_login_for_a_member(context, event)
            else:
                event = parse_event(fields, number, _UNREAD)
            if context.clock.live and mistyped_dates.is_ahead_of_wall_clock(event.ts, wall_clock):
                raise BadValueError(mistyped_dates.in_the_future(event.ts))
            yield event
        except BadValueError as error:
            reject = malformed(number, "posted event", error)
            if login:
                stamping.stamp_reject(login, reject, fields, now())
            yield reject
        except ForbiddenError as error:
            raise ForbiddenError(f"posted event {number}: {error}; nothing was sent") from None


def _refuse_a_login_for_a_member(context: GatewayContext, sent: Input) -> None:
    """An official would take the member for stopped, and it would trade on."""
    event, roster = sent.event if isinstance(sent, Sent) else sent, context.access.roster
    if roster is None or not isinstance(event, events.Kill | events.MassCancel):
        return
    if firm := roster.firm_of(event.member):
        raise BadValueError(f"{event.member} is a login, and its member is {firm}")
