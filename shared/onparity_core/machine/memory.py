"""How a process that handles events treats its memory."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_LARGE_BLOCK_BYTES = 16 << 20


@contextmanager
def rare_collections() -> Iterator[None]:
    """Events make no cycles, so the collector has little to find and much state to walk."""
    _keep_freed_blocks()
    usual = gc.get_threshold()
    gc.set_threshold(1_000_000, 100, 100)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@contextmanager
def until_exit() -> Iterator[None]:
    """As `rare_collections`, in a process that then ends. What it leaves is never walked at all."""
    with rare_collections():
        try:
            yield
        finally:
            gc.freeze()


def _keep_freed_blocks() -> None:
    """Once glibc has seen a large block freed, it stops handing smaller ones back to the system.

    Otherwise each batch's buffers are mapped afresh, at a page fault for every 4 kB.
    """
    bytes(_LARGE_BLOCK_BYTES)
