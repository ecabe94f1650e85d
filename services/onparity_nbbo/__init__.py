"""The nbbo service: the best reliable bid and offer of the other markets."""

from onparity_nbbo.service import NbboService

__all__ = ["NbboService"]
