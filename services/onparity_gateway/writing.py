"""`POST /events`"""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import cache, cached_property
from typing import Any

import msgspec
from litestar import Request, Response, post
from litestar.concurrency import sync_to_thread
from litestar.exceptions import HTTPException, PermissionDeniedException

from onparity_core.membership import stamping
from onparity_core.membership.logins import ForbiddenError, Login
from onparity_core.membership.names import KnownMembers
from onparity_core.membership.rates import TooFastError
from onparity_core.membership.viewer import Viewer
from onparity_core.parsing.json_lines import json_object
from onparity_core.parsing.reading import malformed, parse_event
from onparity_core.parsing.translation import has_name_for
from onparity_core.parsing.unread import Unread
from onparity_core.protocol import events
from onparity_core.protocol.events import Input, Reject, Sent
from onparity_core.rules.settings import Settings
from onparity_core.streams import intake
from onparity_core.values import mistyped_dates
from onparity_core.values.errors import BadValueError, FullError
from onparity_gateway import shapes
from onparity_gateway.access import AsViewer, unknown_token
from onparity_gateway.context import GatewayContext, InContext
from onparity_gateway.holdings import Holdings
from onparity_gateway.post_limits import PostLimits

log = logging.getLogger("onparity")

BODY_BYTES = 4 << 20
EVENTS_A_POST = 20_000
_LOGGED = Unread()
_SHARED_TOKENS = {
    False: Login("the shared token", "", (), ""),
    True: Login("the token for controls", "", (), ""),
}
"""By whether it may control: whose rates bound what a shared token sends past a limit."""


@post(
    "/events",
    status_code=202,
    opt={"writes": True, "charges_itself": True},
    request_max_body_size=BODY_BYTES,
)
async def post_events(
    request: Request[Any, Any, Any], context: InContext, viewer: AsViewer
) -> Response[shapes.Receipt]:
    """Sends one event, an array of them, or JSON Lines.

    The answer comes once they are in Redis. An event with no `ts` gets the exchange's time. After
    an error or no answer, events that have a `source` and a `seq` can safely be sent again. A post
    in which every event only reduces risk, as a cancel or a kill does, is taken past the limits.
    """
    _refuse_a_reader(viewer.login)
    body, may_control = await request.body(), context.access.may_control(request)
    receipt = await sync_to_thread(_take, context, body, viewer, may_control)
    return Response(receipt, status_code=202 if receipt.accepted or receipt.waiting else 400)


def _refuse_a_reader(login: Login | None) -> None:
    if login and not login.has(*stamping.SENDING):
        raise ForbiddenError(f"{login.name} may only look")


def _take(
    context: GatewayContext, body: bytes, viewer: Viewer, may_control: bool
) -> shapes.Receipt:
    with ExitStack() as stack:
        if viewer.login and viewer.login.pull_quotes and context.logins:
            stack.enter_context(context.logins.posting(viewer.login))
        # A body can be long in coming, and its login removed meanwhile.
        if (sender := context.access.renewed(viewer)) is None:
            raise unknown_token()
        login = sender.login
        _refuse_a_reader(login)
        limits = PostLimits(context.access.rates, login or _SHARED_TOKENS[may_control])
        unread = Unread()
        batch = _read(context, body, login, stack.enter_context(limits), unread)
        if not (login or may_control) and any(map(_is_control, batch)):
            raise PermissionDeniedException("controls need the control token; nothing was sent")
        receipt = _send(context, batch, login, limits)
        receipt.unread, receipt.more_unread = list(unread.names), unread.has_more
        return receipt


def _read(
    context: GatewayContext, body: bytes, login: Login | None, limits: PostLimits, unread: Unread
) -> list[Input]:
    if login:
        limits.charge("posts")
    if limits.met is None and intake.is_overloaded(context.exchange):
        limits.meet(TooFastError("the services are behind", 1))
    texts = split(body.removeprefix(b"\xef\xbb\xbf"))
    if len(texts) > EVENTS_A_POST:
        raise HTTPException(f"more than {EVENTS_A_POST:,} events", status_code=413)
    if login:
        limits.charge("events", len(texts))
    batch = list(_parse(context, texts, login, limits, unread))
    _LOGGED.add(unread.names)
    if names := _LOGGED.new_names():
        log.warning("fields of posted events not read: %s", names)
    if limits.met and not batch:
        raise limits.met
    return batch


def _send(
    context: GatewayContext, batch: list[Input], login: Login | None, limits: PostLimits
) -> shapes.Receipt:
    def send(sending: list[Input]) -> None:
        intake.send(context.exchange, sending, if_full=lambda full: limits.meet(full, batch))

    unnumbered, waiting = _settle_numbers(context, batch, login, limits), 0
    if login and context.proposals:
        waiting = context.proposals.post(login, batch, send)
    else:
        send(batch)
    context.numbering.note(batch)
    rejected = [shapes.rejected(each) for each in batch if isinstance(each, Reject)]
    return shapes.Receipt(len(batch) - waiting - len(rejected), rejected, waiting, unnumbered)


def _settle_numbers(
    context: GatewayContext, batch: list[Input], login: Login | None, limits: PostLimits
) -> int:
    """Past a limit, an event out of turn goes without its number. Gives how many do."""
    sources = {each.source for each in batch if type(each) is Sent}
    out_of_turn = context.numbering.out_of_turn(batch) if sources else {}
    try:
        if login:
            context.access.rates.count_sources(login.member, sources)
        if out_of_turn:
            intake.check_room(context.exchange)
    except (ForbiddenError, FullError) as error:
        limits.meet(error, batch)
    if limits.met is None:
        return 0
    for place, event in out_of_turn.items():
        batch[place] = event
    return len(out_of_turn)


def _is_control(sent: Input) -> bool:
    event = sent.event if isinstance(sent, Sent) else sent
    return isinstance(event, events.Event) and events.needs_official(event)


def split(body: bytes) -> Sequence[bytes | msgspec.Raw]:
    """Lines beyond the most that a post may have are left in one piece."""
    try:
        whole = msgspec.json.decode(body, type=list[msgspec.Raw] | dict[str, msgspec.Raw])
    except (ValueError, RecursionError):
        lines = body.replace(b"\r\n", b"\n").replace(b"\r", b"\n").removesuffix(b"\n")
        return lines.split(b"\n", EVENTS_A_POST)
    return whole if isinstance(whole, list) else [body]


def _parse(
    context: GatewayContext,
    texts: Sequence[bytes | msgspec.Raw],
    login: Login | None,
    limits: PostLimits,
    unread: Unread,
) -> Iterator[Input]:
    """It stops at the first event that a limit refuses, so a refused post is cheap."""
    now, wall_clock = cache(context.clock.now), time.time_ns()
    signing = _Signing(context, login) if login else None
    for number, text in enumerate(map(bytes, texts), 1):
        if not text.strip():
            continue
        fields: dict[str, Any] = {}
        event: events.PlainEvent | Sent | None = None
        try:
            fields = json_object(text)
            if "ts" not in fields and not has_name_for("ts", tuple(fields)):
                fields["ts"] = now()
            if login:
                event = stamping.read_event(login, fields, number, unread)
            else:
                event = parse_event(fields, number, unread)
            limits.admit(event)
            if signing:
                signing.sign(event, now())
            if context.clock.live and mistyped_dates.is_ahead_of_wall_clock(event.ts, wall_clock):
                raise BadValueError(mistyped_dates.in_the_future(event.ts))
            yield event
        except BadValueError as error:
            reject = malformed(number, "posted event", error)
            if event is None:
                limits.admit(reject)
            if login:
                stamping.stamp_reject(login, reject, fields, now())
            yield reject
        except ForbiddenError as error:
            raise ForbiddenError(f"posted event {number}: {error}; nothing was sent") from None


class _Signing:
    """Makes one post's events the login's own, and refuses names that are no member's."""

    def __init__(self, context: GatewayContext, login: Login) -> None:
        self._context, self._login = context, login
        self._holdings = Holdings(context.mirrors)
        self._is_official = login.has("official")

    def sign(self, sent: events.PlainEvent | Sent, now: int) -> None:
        stamping.stamp(self._login, sent, self._settings.home, now)
        event = sent.event if type(sent) is Sent else sent
        # Anyone but an official can name another member only in a directed order.
        if self._is_official or (type(event) is events.Order and event.directed_to):
            self._known.check(sent, self._holdings.undoes, self._login)

    @cached_property
    def _settings(self) -> Settings:
        return self._context.exchange.settings() or Settings()

    @cached_property
    def _known(self) -> KnownMembers:
        assert self._context.logins is not None
        return self._context.logins.known(self._settings)
