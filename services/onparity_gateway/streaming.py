"""`GET /stream`: the records as server-sent events, from wherever a client left off."""

import asyncio
from collections.abc import AsyncIterator
from typing import Annotated

import msgspec
from litestar import get
from litestar.concurrency import sync_to_thread
from litestar.exceptions import TooManyRequestsException, ValidationException
from litestar.params import HeaderParameter, QueryParameter
from litestar.response import Stream

from onparity_core.membership.viewer import Viewer
from onparity_core.values.errors import OnparityError
from onparity_gateway import shapes
from onparity_gateway.access import AsViewer
from onparity_gateway.context import GatewayContext, InContext
from onparity_gateway.records import StreamCursor

TOPICS = {
    "trades": "trades",
    "orders": "reports",
    "rejects": "reports",
    "notices": "reviews",
    "reviews": "reviews",
    "nbbo": "tape",
}
LISTENERS, LISTENERS_WITH_LOGINS = 32, 256
POLL_S = 0.05
KEEP_ALIVE_POLLS = 100


@get("/stream", media_type="text/event-stream")
async def stream(
    context: InContext,
    viewer: AsViewer,
    topics: Annotated[str, QueryParameter(description=f"Any of {', '.join(TOPICS)}.")] = "",
    after: Annotated[str, HeaderParameter(name="Last-Event-ID", description="Resume here.")] = "",
) -> Stream:
    """Each event's data is an object of topics, each with an array of records.

    By default it has every topic but `nbbo`, from now on. `"gap": true` says that records since
    the last id have left Redis.
    """
    wanted = set(topics.split(",")) if topics else TOPICS.keys() - {"nbbo"}
    if not wanted <= TOPICS.keys():
        raise ValidationException(f"topics are {', '.join(TOPICS)}")
    if full := _no_room(context, viewer):
        raise TooManyRequestsException(full, headers={"Retry-After": "1"})
    cursor = (
        StreamCursor.parse(context.exchange, after)
        if after
        else await sync_to_thread(StreamCursor.at_end, context.exchange)
    )
    if cursor is None:
        raise ValidationException("Last-Event-ID is not one of this exchange's")
    return Stream(_events(context, viewer, cursor, wanted), media_type="text/event-stream")


def _no_room(context: GatewayContext, viewer: Viewer) -> str:
    login = viewer.login
    if login and context.listeners[login.name] >= login.streams:
        return f"{login.name} is limited to {login.streams} open streams"
    most = LISTENERS_WITH_LOGINS if login else LISTENERS
    return f"{most} streams are open" if context.listeners.total() >= most else ""


async def _events(
    context: GatewayContext, viewer: Viewer, cursor: StreamCursor, wanted: set[str]
) -> AsyncIterator[bytes]:
    # Streams that were asked for at the same moment all found room.
    if _no_room(context, viewer):
        return
    name = viewer.login.name if viewer.login else ""
    context.listeners[name] += 1
    try:
        while True:
            yield f"id: {cursor}\n\n".encode()
            for _ in range(KEEP_ALIVE_POLLS):
                if context.is_stopping or (still := context.access.renewed(viewer)) is None:
                    return
                if page := await sync_to_thread(next_page, still, cursor, wanted):
                    yield page
                else:
                    await asyncio.sleep(POLL_S)
    except OnparityError:
        return
    finally:
        context.listeners[name] -= 1


def next_page(viewer: Viewer, cursor: StreamCursor, wanted: set[str]) -> bytes:
    """The events that are waiting, if any. It moves the cursor past them."""
    page = []
    for batch, gap in cursor.read({TOPICS[topic] for topic in wanted}):
        data: dict[str, object] = {"gap": True} if gap else {}
        seen = shapes.by_topic(viewer.records(batch))
        data |= {topic: rows for topic, rows in seen.items() if topic in wanted}
        line = b"data: " + msgspec.json.encode(data) + b"\n" if data else b""
        page.append(f"id: {cursor}\n".encode() + line + b"\n")
    return b"".join(page)
