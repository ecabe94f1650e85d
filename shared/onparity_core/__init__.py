"""What all services share: events, prices, symbols, settings and the stream runtime.

Internal to onparity. Programs import from `onparity`.
"""

__all__: list[str] = []
