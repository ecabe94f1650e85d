"""How every list is answered: a page, and headers that say whether there is more."""

from typing import Annotated, TypeVar

from litestar import Response
from litestar.datastructures import ResponseHeader
from litestar.params import QueryParameter

from onparity_gateway.kept import RECENT

T = TypeVar("T")

_LIMIT = "The most items that the page may have."
Limit = Annotated[int, QueryParameter(ge=1, le=RECENT, description=_LIMIT)]
AnyLimit = Annotated[int | None, QueryParameter(ge=1, le=RECENT, description=_LIMIT)]
After = Annotated[str, QueryParameter(description="The `Next-Page` header of the page before.")]

NEXT = ResponseHeader(
    name="Next-Page",
    description="Present if there is more. Ask again with the same filters, and this as `after`.",
    documentation_only=True,
)
PARTIAL = ResponseHeader(
    name="Partial-List",
    description="Present on the last page if older records may be missing.",
    documentation_only=True,
)
_WHY = "older records may be missing; the archive, or an export, has them"


def answer(body: T, following: str | None, is_whole: bool = True) -> Response[T]:
    if following:
        return Response(body, headers={NEXT.name: following})
    return Response(body, headers={} if is_whole else {PARTIAL.name: _WHY})
