"""The OpenAPI document: Litestar's for the routes, with the events that can be posted."""

from typing import Any, Literal

import msgspec
from litestar import Litestar

from onparity_core.parsing.kinds import reading_of
from onparity_core.protocol.events import GIVEN_FIELDS
from onparity_gateway.shapes import Refusal

_ENVELOPE = [("ts", str | int), ("source", str), ("seq", int)]
_REFUSALS = {
    "400": "A parameter is unknown, or its value is wrong",
    "401": "The token is missing or wrong",
    "403": "The token does not allow this, or the request came from another site",
    "404": "Nothing is known of it",
    "413": "The body is too large",
    "429": "The exchange is behind, or the login is over a limit. Nothing was taken",
    "503": "Redis cannot be reached",
}


def _event_struct(kind: str) -> type:
    fields = GIVEN_FIELDS[kind]
    typed = [(field.name, reading_of(field).json_type) for field in fields]
    required = {field.name for field in fields if field.default is msgspec.NODEFAULT}
    return msgspec.defstruct(
        f"{kind.title().replace('_', '')}Event",
        [
            ("type", Literal[kind]),
            *(
                (f"{name}_", kind_of)
                if name in required
                else (f"{name}_", kind_of | msgspec.UnsetType, msgspec.UNSET)
                for name, kind_of in typed + _ENVELOPE
            ),
        ],
        kw_only=True,
        rename=lambda name: name.removesuffix("_"),
    )


def openapi_document(app: Litestar) -> dict[str, Any]:
    document: dict[str, Any] = app.openapi_schema.to_schema()
    (refusal, *each_event), schemas = msgspec.json.schema_components(
        [Refusal, *map(_event_struct, GIVEN_FIELDS)], ref_template="#/components/schemas/{name}"
    )
    document["components"]["schemas"] |= schemas
    document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    for operations in document["paths"].values():
        for operation in operations.values():
            operation["security"] = [{"token": []}, {}]
            for status, description in _REFUSALS.items():
                content = {"application/json": {"schema": refusal}}
                operation["responses"][status] = {"description": description, "content": content}
    health = document["paths"]["/health"]["get"]["responses"]
    health["503"] = health["200"] | {"description": "A service is down or behind"}
    posting, event = document["paths"]["/events"]["post"], {"oneOf": each_event}
    posting["security"] = [{"token": []}]
    receipt = posting["responses"]["202"]["content"]["application/json"]["schema"]
    posting["responses"]["400"] = {
        "description": "None was usable, or a parameter is unknown",
        "content": {"application/json": {"schema": {"anyOf": [receipt, refusal]}}},
    }
    posting["requestBody"] = {
        "required": True,
        "content": {
            "application/json": {"schema": {"anyOf": [event, {"type": "array", "items": event}]}}
        },
    }
    return document
