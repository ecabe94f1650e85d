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

from onparity_core.errors import OnparityError
from onparity_gateway import shapes
from onparity_gateway.desk import AtDesk, Desk
from onparity_gateway.records import Cursor

TOPICS = {
    "trades": "trades",
    "orders": "reports",
    "rejects": "reports",
    "notices": "reviews",
    "reviews": "reviews",
    "nbbo": "tape",
}
LISTENERS = 32
POLL_S = 0.05
KEEP_ALIVE_POLLS = 100


@get("/stream", media_type="text/event-stream")
async def stream(
    desk: AtDesk,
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
    if desk.listeners >= LISTENERS:
        raise TooManyRequestsException(f"{LISTENERS} streams are open")
    cursor = (
        Cursor.parse(desk.exchange, after)
        if after
        else await sync_to_thread(Cursor.at_end, desk.exchange)
    )
    if cursor is None:
        raise ValidationException("Last-Event-ID is not one of this exchange's")
    return Stream(_events(desk, cursor, wanted), media_type="text/event-stream")


async def _events(desk: Desk, cursor: Cursor, wanted: set[str]) -> AsyncIterator[bytes]:
    desk.listeners += 1
    try:
        while True:
            yield f"id: {cursor}\n\n".encode()
            for _ in range(KEEP_ALIVE_POLLS):
                if page := await sync_to_thread(_page, cursor, wanted):
                    yield page
                else:
                    await asyncio.sleep(POLL_S)
    except OnparityError:
        return
    finally:
        desk.listeners -= 1


def _page(cursor: Cursor, wanted: set[str]) -> bytes:
    page = []
    for batch, gap in cursor.read({TOPICS[topic] for topic in wanted}):
        data: dict[str, object] = {"gap": True} if gap else {}
        data |= {topic: rows for topic, rows in shapes.by_topic(batch).items() if topic in wanted}
        line = b"data: " + msgspec.json.encode(data) + b"\n" if data else b""
        page.append(f"id: {cursor}\n".encode() + line + b"\n")
    return b"".join(page)
