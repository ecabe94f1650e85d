"""Pages of a list. A page's token holds the key of its last item, and the next starts after that.

So an item that stays in the list comes exactly once, whatever else comes or goes between pages.
"""

import base64
import heapq
from collections.abc import Iterable
from operator import itemgetter
from typing import Generic, NamedTuple, TypeVar

import msgspec

from onparity_core.values.errors import BadValueError

T = TypeVar("T")
Key = tuple[tuple[int, ...], str]
"""An item's place in its list: numbers, and then a name. The reader of a token can see both."""
NOT_A_TOKEN = "`after` is not the token of a page of this list"


class Page(NamedTuple, Generic[T]):
    items: list[T]
    next: str | None
    """Gives the next page, as `after`. Only the last page has none: others may be short."""


def token_of(content: object) -> str:
    return base64.urlsafe_b64encode(msgspec.msgpack.encode(content)).decode().rstrip("=")


def content_of(token: str, shape: type[T]) -> T | None:
    try:
        return msgspec.msgpack.decode(base64.urlsafe_b64decode(token + "=="), type=shape)
    except ValueError:
        return None


def key_in(token: str, name: str) -> Key | None:
    """None unless the token is of the list with this name."""
    content = content_of(token, tuple[str, Key])
    return content[1] if content and content[0] == name else None


class Paging:
    """One request for a page of the list with this name. With no `limit`, it is all the rest."""

    def __init__(self, name: str, limit: int | None, after: str) -> None:
        start = key_in(after, name) if after else ((), "")
        if start is None:
            raise BadValueError(NOT_A_TOKEN)
        self._name, self._start, self._limit = name, start, limit

    def candidates(self, keyed: Iterable[tuple[Key, T]]) -> list[tuple[Key, T]]:
        """Of one part of the list: those that may be on the page, and one more if there is one."""
        later = (each for each in keyed if each[0] > self._start)
        if self._limit is None:
            return sorted(later, key=itemgetter(0))
        return heapq.nsmallest(self._limit + 1, later, key=itemgetter(0))

    def page(self, keyed: Iterable[tuple[Key, T]]) -> Page[T]:
        found = self.candidates(keyed)
        shown = found[: self._limit]
        following = token_of((self._name, shown[-1][0])) if len(shown) < len(found) else None
        return Page([item for _, item in shown], following)
