"""The gateway: the HTTP API and the operator's console."""

from onparity_gateway.access import Access
from onparity_gateway.app import serve

__all__ = ["Access", "serve"]
