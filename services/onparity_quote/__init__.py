"""The quote service: the door of the exchange."""

from onparity_quote.service import QuoteService

__all__ = ["QuoteService"]
