"""MessagePack for totals that nothing bounds. It holds 64 bits, so a wider integer goes as text.

A decoder with `strict=False` reads that text as the integer.
"""

from collections.abc import Callable
from typing import Any

from msgspec import msgpack, to_builtins

_HELD = range(-(2**63), 2**64)


def encode_wide(value: object, enc_hook: Callable[[Any], object] | None = None) -> bytes:
    try:
        return msgpack.encode(value, enc_hook=enc_hook)
    except OverflowError:
        plain = to_builtins(value, builtin_types=(bytes, bytearray), enc_hook=enc_hook)
        return msgpack.encode(_with_text(plain))


def _with_text(value: object) -> object:
    if isinstance(value, dict):
        return {key: _with_text(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_with_text(each) for each in value]
    return str(value) if isinstance(value, int) and value not in _HELD else value
