"""The wheel service: contra parties for automatic fills, and the numbered trades."""

from onparity_wheel.service import WheelService

__all__ = ["WheelService"]
