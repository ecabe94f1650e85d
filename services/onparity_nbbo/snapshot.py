"""The nbbo service's classes and boards, saved and loaded."""

from typing import cast

from onparity_core.protocol.packing.objects import away_of
from onparity_core.protocol.packing.rows import Names
from onparity_nbbo.board import Board, Market
from onparity_nbbo.flags import NO_MARKETS
from onparity_nbbo.saved import POSTED, SavedBoard, SavedClass, SavedSilence
from onparity_nbbo.watch import Watch


def save_class(watch: Watch, boards: dict[str, Board]) -> SavedClass:
    silence = watch.silence
    return SavedClass(
        name=watch.name,
        boards={symbol: _save_board(boards[symbol]) for symbol in watch.symbols},
        silence=None if silence is None else SavedSilence(silence.heard, silence.stale),
        timed=watch.timed,
        auctions_end=watch.auctions_end,
    )


def _save_board(board: Board) -> SavedBoard:
    quotes = {
        each.market.text: POSTED.pack(
            each.bid, each.bid_size, each.ask, each.ask_size, each.arrival
        )
        for each in board.quotes
        if each is not None
    }
    return SavedBoard(away_of(0, 0, board, board.best), quotes, board.excluded)


def load_board(board: Board, saved: SavedBoard, names: Names) -> None:
    for market, packed in saved.quotes.items():
        each = board.quote_of(cast(Market, names.market_named(market)))
        each.bid, each.bid_size, each.ask, each.ask_size, each.arrival = POSTED.unpack(packed)
    board.exclude(saved.excluded or NO_MARKETS)
