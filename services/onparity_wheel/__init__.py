"""The wheel service: contra parties for automatic fills, and the trade ledger."""

from onparity_wheel.service import WheelService

__all__ = ["WheelService"]
