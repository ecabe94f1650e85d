"""A query parameter that a route does not read is refused, so that no filter is ignored."""

from typing import Annotated

from litestar.exceptions import ValidationException
from litestar.handlers import BaseRouteHandler
from litestar.params import QueryParameter

from onparity_core.values.errors import shown
from onparity_core.values.symbols import parse_upper
from onparity_gateway.access import Connection

OfClass = Annotated[str, QueryParameter(name="class", description="Only in this class.")]
OfMember = Annotated[str, QueryParameter(description="Only this member's.")]
_UNFILTERED = "/", "/health", "/metrics"
"""Probes and links add parameters of their own, and nobody takes those for filters."""


def class_in(text: str) -> str:
    """Spelt as an event's class would be, so that the filter finds a ticker such as BCpC."""
    return text and parse_upper(text)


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
