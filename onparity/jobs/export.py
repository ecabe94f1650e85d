"""Copies a running exchange's records to a folder."""

from contextlib import suppress
from pathlib import Path

from onparity.live.draining import wait_until_processed
from onparity.live.exporter import Exporter
from onparity.output.folder import Folder
from onparity.output.summary import Summary
from onparity_core.streams.exchange import Exchange


def export(exchange: Exchange, out: Path, trim: bool, timeout_s: float) -> Summary:
    """All that was fed so far. With `trim` the folder is the archive, and Redis lets go of it."""
    exchange.join()
    with Folder(out, exchange.id) as folder:
        exporter = Exporter(exchange, folder)
        if trim:
            exporter.claim_archive()
        wait_until_processed(exchange, timeout_s)
        exporter.copy()
        return exporter.archive() if trim or folder.is_archive else exporter.finish()


def follow(exchange: Exchange, out: Path) -> None:
    """Keeps moving records to the archive until it is interrupted."""
    exchange.await_settings()
    exchange.join()
    with Folder(out, exchange.id) as folder:
        exporter = Exporter(exchange, folder)
        exporter.claim_archive()
        with suppress(KeyboardInterrupt):
            exporter.follow()
