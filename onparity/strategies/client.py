"""A member's connection to a live exchange's gateway: events out, and records back."""

import threading
import time
from collections.abc import Callable, Iterator
from queue import Empty, Full, Queue
from typing import Any
from urllib.parse import quote, urlencode

import httpx
import msgspec

from onparity_core.parsing.json_lines import parse_json
from onparity_core.protocol import records
from onparity_core.protocol.events import Message, Reject
from onparity_core.protocol.reducing import only_reduces_risk
from onparity_core.protocol.words import Basis, NoticeKind, PartyKind, Rejected, Role
from onparity_core.values.errors import InputError, OnparityError
from onparity_core.values.prices import parse_price
from onparity_core.values.times import parse_time

PATIENCE_S = 10
PAGES_WAITING = 10_000
TRADES_A_PAGE = 2_000
_TOPICS = "nbbo,trades,orders,rejects,notices"

_KINDS = "order_kind", "contra_kind"
_FEES = "fee", "contra_fee"
"""No strategy is told these, and an older gateway does not give them."""
Json = dict[str, Any]


class GatewayClient:
    def __init__(self, url: str, token: str | None) -> None:
        if not url.startswith(("http://", "https://")):
            raise InputError("the exchange's address must be like http://127.0.0.1:8700")
        if token and not (token.isascii() and token.isprintable()):
            raise InputError("the token holds characters that no token has")
        self._url = url.partition("#")[0].rstrip("/")
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._client = self._new_client()
        self._pages: Queue[Json | Exception] = Queue(PAGES_WAITING)
        self._is_listening, self._is_closed = threading.Event(), threading.Event()
        self._has_overflowed = False

    def _new_client(self) -> httpx.Client:
        """A proxy from the environment would be shown the token."""
        try:
            return httpx.Client(
                base_url=self._url, headers=self._headers, timeout=PATIENCE_S, trust_env=False
            )
        except httpx.InvalidURL as error:
            raise InputError(f"{self._url}: {error}") from None

    def close(self) -> None:
        self._is_closed.set()
        self._client.close()

    def overview(self) -> Json:
        overview: Json = self._checked(self._request("GET", "/exchange")).json()
        return overview

    def nbbos(self, option_class: str, ts: int) -> list[Message]:
        """As they stand."""
        series = self._rows(f"/series/{quote(option_class, safe='')}", {})
        return [_nbbo(row, ts) for row in series]

    def trades_of(self, member: str, option_class: str) -> Iterator[records.Trade]:
        """All that there were, newest first. An empty class is every class."""
        query = {"member": member, "class": option_class, "limit": str(TRADES_A_PAGE)}
        try:
            yield from map(_trade, self._rows("/trades", query))
        except OnparityError as error:
            raise type(error)(f"{member}'s position is unknown: {error}") from None

    def _rows(self, route: str, query: dict[str, str]) -> Iterator[Json]:
        """Of every page."""
        while True:
            path = f"{route}?{urlencode({name: text for name, text in query.items() if text})}"
            # A gateway that is still reading Redis answers 503, and reads on at each request.
            answer = self._checked(self._request("GET", path, again_after=(429, 503)))
            yield from answer.json()
            query["after"] = answer.headers.get("Next-Page", "")
            if not query["after"]:
                return

    def post(self, events: list[Json]) -> None:
        """If the exchange has no room for them, those that reduce risk go ahead of the rest."""
        answer = self._ask("POST", "/events", msgspec.json.encode(events))
        if answer.status_code != 429:
            self._checked(answer)
            return
        for some in filter(None, _urgent_and_rest(events)):
            self._checked(self._request("POST", "/events", msgspec.json.encode(some)))

    def _request(
        self,
        method: str,
        path: str,
        body: bytes | None = None,
        again_after: tuple[int, ...] = (429,),
    ) -> httpx.Response:
        """After a 429 nothing was taken, so it is safe to ask again. After silence it is not."""
        deadline = time.monotonic() + PATIENCE_S
        while True:
            answer = self._ask(method, path, body)
            if answer.status_code not in again_after or time.monotonic() > deadline:
                return answer
            time.sleep(0.1)

    def _ask(self, method: str, path: str, body: bytes | None) -> httpx.Response:
        try:
            return self._client.request(method, path, content=body)
        except httpx.HTTPError as error:
            caveat = "; its last actions may or may not have arrived" if body else ""
            raise OnparityError(f"no answer from {self._url}: {error}{caveat}") from None

    def _checked(self, answer: httpx.Response) -> httpx.Response:
        is_ours = "json" in answer.headers.get("content-type", "")
        if answer.is_success and is_ours:
            return answer
        if not is_ours:
            raise OnparityError(f"{self._url} answered {answer.status_code}, not as a gateway does")
        kind = InputError if answer.status_code in (401, 403) else OnparityError
        raise kind(f"the exchange refused: {answer.json().get('detail', answer.text[:200])}")

    def listen(self) -> None:
        """Returns once nothing more can be missed."""
        threading.Thread(target=self._follow, daemon=True).start()
        if not self._is_listening.wait(2 * PATIENCE_S):
            raise OnparityError(f"{self._url} opened no stream")

    def read(self, wait_s: float, clock: Callable[[], int]) -> list[Message]:
        """All that has come, but only each series' latest NBBO, whose time is the `clock`'s."""
        pages, nbbos, found = [], dict[str, Json](), list[Message]()
        try:
            pages.append(self._pages.get(timeout=wait_s))
            for _ in range(self._pages.qsize()):
                pages.append(self._pages.get_nowait())
        except Empty:
            pass
        if self._has_overflowed:
            raise OnparityError(f"the strategy is over {PAGES_WAITING:,} batches behind")
        for page in pages:
            if isinstance(page, Exception):
                raise page
            if page.get("gap"):
                raise OnparityError("records left the exchange unread: the position is unknown")
            nbbos |= {row["symbol"]: row for row in page.get("nbbo", ())}
            found += _records(page)
        return found + [_nbbo(row, clock()) for row in nbbos.values()]

    def _follow(self) -> None:
        resume: dict[str, str] = {}
        heard = time.monotonic()
        try:
            with self._new_client() as client:
                while not self._is_closed.is_set():
                    for _ in self._stream(client, resume):
                        heard = time.monotonic()
                    if time.monotonic() - heard > PATIENCE_S:
                        raise OnparityError(f"the stream from {self._url} is lost")
                    time.sleep(0.2)
        except Full:
            self._has_overflowed = True
        except Exception as error:
            self._pages.put(error)
            self._is_listening.set()

    def _stream(self, client: httpx.Client, resume: dict[str, str]) -> Iterator[None]:
        """One connection. `resume` moves on only past events that came whole."""
        try:
            with client.stream("GET", f"/stream?topics={_TOPICS}", headers=resume) as answer:
                if answer.status_code in (429, 503):
                    return
                if not answer.is_success:
                    answer.read()
                    self._checked(answer)
                event: dict[str, str] = {}
                for line in answer.iter_lines():
                    if self._is_closed.is_set():
                        return
                    if line:
                        name, _, event[name] = line.partition(": ")
                        continue
                    if "data" in event:
                        self._pages.put_nowait(msgspec.json.decode(event["data"]))
                    resume["Last-Event-ID"], event = event["id"], {}
                    self._is_listening.set()
                    yield
        except httpx.HTTPError:
            return


def _urgent_and_rest(events: list[Json]) -> tuple[list[Json], list[Json]]:
    """What can go at once, and what must follow so that the end is the same as in their order.

    A cancel stays behind its own order. What could take out something that it overtakes is sent
    ahead, and again in its place.
    """
    urgent: list[Json] = []
    rest: list[Json] = []
    unsent_orders: set[object] = set()
    for event in events:
        if not _reduces_risk(event):
            rest.append(event)
            if event["type"] != "replace":
                unsent_orders.add(event.get("id"))
        elif event["type"] == "cancel":
            (rest if event["id"] in unsent_orders else urgent).append(event)
        else:
            urgent.append(event)
            if rest and event["type"] != "kill":
                rest.append(event)
    return urgent, rest


def _reduces_risk(fields: Json) -> bool:
    event = parse_json(msgspec.json.encode({"ts": time.time_ns()} | fields), 0, "action")
    return only_reduces_risk(event)


def _records(page: Json) -> Iterator[Message]:
    for row in page.get("orders", ()):
        yield records.OrderReport(**_numbers(row), nbbo_bid=None, nbbo_ask=None)
    yield from map(_trade, page.get("trades", ()))
    for row in page.get("rejects", ()):
        yield Reject(**_numbers(row | {"reason": Rejected(row["reason"])}))
    for row in page.get("notices", ()):
        about = {name: row.get(name, "") for name in ("symbol", "member")}
        ts, kind = parse_time(row["ts"]), NoticeKind(row["kind"])
        yield records.Notice(ts, kind, row["market"], row["class"], row["detail"], **about)


def _trade(row: Json) -> records.Trade:
    words = {"role": Role(row["role"]), "basis": Basis(row["basis"])}
    kinds = {name: PartyKind(row[name]) if row.get(name) else None for name in _KINDS}
    fields = {name: value for name, value in row.items() if name not in _FEES} | words | kinds
    return records.Trade(**_numbers(fields), nbbo_bid=None, nbbo_ask=None, quoted=None)


def _numbers(row: Json) -> Json:
    row["ts"] = parse_time(row["ts"]) if row["ts"] else 0
    if row.get("price"):
        row["price"] = parse_price(row["price"])
    return row


def _nbbo(row: Json, ts: int) -> records.Nbbo:
    bid = parse_price(row["bid"] or 0), row["bid_size"], row["bid_market"] or ""
    ask = parse_price(row["ask"] or 0), row["ask_size"], row["ask_market"] or ""
    return records.Nbbo(ts, 0, row["symbol"], *bid, *ask)
