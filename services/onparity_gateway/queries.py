"""A query parameter that a route does not read is refused, so that no filter is ignored."""

from typing import Annotated

from litestar.exceptions import ValidationException
from litestar.handlers import BaseRouteHandler
from litestar.params import QueryParameter

from onparity_core.values.errors import shown
from onparity_gateway.access import Connection
from onparity_gateway.kept import RECENT

Limit = Annotated[int, QueryParameter(ge=1, le=RECENT)]
OfClass = Annotated[str, QueryParameter(name="class", description="Only in this class.")]
OfMember = Annotated[str, QueryParameter(description="Only this member's.")]
_UNFILTERED = "/", "/health", "/metrics"
"""Probes and links add parameters of their own, and nobody takes those for filters."""


def refuse_unknown(connection: Connection, route: BaseRouteHandler) -> None:
    if not connection.query_params or connection.url.path in _UNFILTERED:
        return
    known = [
        each.kwarg_definition.name or name
        for name, each in route.parsed_fn_signature.parameters.items()
        if isinstance(each.kwarg_definition, QueryParameter)
    ]
    for name in connection.query_params:
        if name not in known:
            takes = ", ".join(known) or "none"
            raise ValidationException(f"parameter {shown(name)} is unknown: this takes {takes}")
