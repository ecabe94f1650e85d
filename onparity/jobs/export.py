"""Copies a running exchange's records to a folder."""

import logging
from contextlib import nullcontext, suppress
from pathlib import Path

from onparity.jobs.frames import write_parquets
from onparity.live.draining import wait_until_processed
from onparity.live.exporter import Exporter
from onparity.output.archive.drafting import drafted
from onparity.output.folder import Folder
from onparity.output.tables.summary import Summary
from onparity_core.streams.exchange import Exchange
from onparity_core.values.errors import DataLostError, OnparityError

log = logging.getLogger("onparity")


def export(
    exchange: Exchange, out: Path, trim: bool, timeout_s: float, parquet: bool = False
) -> Summary:
    """All that was fed so far. With `trim` the folder is the archive, and Redis lets go of it."""
    exchange.join()
    with nullcontext(out) if trim else drafted(out, "replay") as path:
        with Folder(path, exchange.id) as folder:
            exporter = Exporter(exchange, folder)
            if trim:
                exporter.claim_archive()
            wait_until_processed(exchange, timeout_s)
            exporter.copy()
            summary = exporter.archive() if trim or folder.is_archive else exporter.finish()
        if parquet:
            write_parquets(path)
    return summary


def follow(exchange: Exchange, out: Path) -> None:
    """Keeps moving records to the archive until it is interrupted."""
    exchange.await_settings()
    exchange.join()
    with Folder(out, exchange.id) as folder:
        exporter = Exporter(exchange, folder)
        exporter.claim_archive()
        with suppress(KeyboardInterrupt):
            exporter.follow()
    _copy_the_rest(exchange, out)


def _copy_the_rest(exchange: Exchange, out: Path) -> None:
    """An interrupt may come in mid-entry, so this goes on from the folder's last mark."""
    exchange.server.patience_s = 0
    try:
        with Folder(out, exchange.id) as folder:
            exporter = Exporter(exchange, folder)
            exporter.copy()
            exporter.finish()
            folder.make_durable()
    except DataLostError:
        raise
    except OnparityError as error:
        log.warning("the archive stops without the latest records: %s", error)
