"""`GET /stream`: the records as server-sent events, from wherever a client left off."""

import asyncio
import time
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated

import msgspec
from litestar import get
from litestar.concurrency import sync_to_thread
from litestar.di import NamedDependency
from litestar.exceptions import ValidationException
from litestar.params import HeaderParameter, QueryParameter
from litestar.response import Stream

from onparity_core.membership.viewer import Viewer
from onparity_core.streams.exchange import Checkpoints, Exchange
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
POLL_S, KEEP_ALIVE_S = 0.05, 5
PAGE_RECORDS = 250
"""A page ends with the entry that brings it to so many. The next waits until it has been sent."""
CHUNK_BYTES = 64 << 10
"""The server copies what it is given to send."""


class Ends:
    """How far the records reach. One look serves every stream, so a quiet one costs no thread."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange, self._thread = exchange, ThreadPoolExecutor(1)
        self._look: asyncio.Future[list[Checkpoints]] | None = None
        self._stale_at = 0.0

    async def checkpoints(self) -> list[Checkpoints]:
        if self._look is None or (self._look.done() and time.monotonic() >= self._stale_at):
            self._look = asyncio.wrap_future(self._thread.submit(self._exchange.all_checkpoints))
            self._stale_at = time.monotonic() + POLL_S / 5
        return await asyncio.shield(self._look)


@get("/stream", media_type="text/event-stream")
async def stream(
    context: InContext,
    ends: NamedDependency[Ends],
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
    cursor = (
        StreamCursor.parse(context.exchange, after)
        if after
        else await sync_to_thread(StreamCursor.at_end, context.exchange)
    )
    if cursor is None:
        raise ValidationException("Last-Event-ID is not one of this exchange's")
    return Stream(_events(context, ends, viewer, cursor, wanted), media_type="text/event-stream")


async def _events(
    context: GatewayContext, ends: Ends, viewer: Viewer, cursor: StreamCursor, wanted: set[str]
) -> AsyncIterator[bytes]:
    streams, keep_alive_at = {TOPICS[topic] for topic in wanted}, 0.0
    try:
        while not context.is_stopping and (still := context.access.renewed(viewer)):
            if time.monotonic() >= keep_alive_at:
                yield f"id: {cursor}\n\n".encode()
                keep_alive_at = time.monotonic() + KEEP_ALIVE_S
            page = b""
            if cursor.unread(streams, await ends.checkpoints()):
                page = await sync_to_thread(next_page, still, cursor, wanted)
            for start in range(0, len(page), CHUNK_BYTES):
                yield page[start : start + CHUNK_BYTES]
            if not page:
                await asyncio.sleep(POLL_S)
    except OnparityError:
        return


def next_page(viewer: Viewer, cursor: StreamCursor, wanted: set[str]) -> bytes:
    """The first of the events that are waiting, if any. It moves the cursor past them."""
    page = []
    for batch, gap in cursor.read({TOPICS[topic] for topic in wanted}, PAGE_RECORDS):
        data: dict[str, object] = {"gap": True} if gap else {}
        seen = shapes.by_topic(viewer.records(batch))
        data |= {topic: rows for topic, rows in seen.items() if topic in wanted}
        line = b"data: " + msgspec.json.encode(data) + b"\n" if data else b""
        page.append(f"id: {cursor}\n".encode() + line + b"\n")
    return b"".join(page)
