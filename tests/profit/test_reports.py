"""Profit on the pages, and in `compare.csv`."""

import re
from decimal import Decimal

import onparity
from onparity.reports import charts
from onparity.reports.timeline import timeline_of
from onparity_core.rules.settings import Settings
from tests.end_to_end.test_compare_by_hand import page, study
from tests.stories import SYMBOL, buy, quote, sell, specialist, stamped, trader

CONFIG = {"defaults": {"autox_size": 0, "fees": {"trader": "0.5"}}}
FALL = [
    quote("CBOE", 2, 2.2),
    sell("A", 10, member="M", at=1),
    quote("CBOE", 1.9, 2.1, at=5),
    quote("CBOE", 1.4, 1.6, at=30),
    quote("CBOE", 1.4, 1.6, 50, at=100),
]
"""The bot buys 10 at 2.00, which is 0.10 under the midpoint. That then falls by 0.60."""


class Bidder(onparity.Strategy):
    def on_nbbo(self, nbbo):
        if not self.position(nbbo.symbol):
            self.quote(nbbo.symbol, bid=2, bid_size=10)

    def on_fill(self, fill):
        self.quote(fill.symbol)


def test_a_bot_gains_edge_and_loses_money():
    run = onparity.replay(stamped(FALL), config=CONFIG, strategies={"BOT": Bidder()}, report=True)
    words, tables = page(run)
    assert "The strategy BOT lost $505 on 10 contracts" in words
    assert tables["Member"] == {
        "BOT": "10 | 10 | $100 | -$600 | $5 | -$505",
        "M": "10 | 10 | -$100 | $600 | $0 | $500",
        "All members": "20 | 20 | $0 | $0 | $5 | -$5",
    }
    moves = tables["Cents a share, in their favour"]
    assert moves["BOT"] == "+0.00 (100.0%) | -10.00 (100.0%) | -60.00 (100.0%) | n/a (0.0%)"
    assert tables["Default settings"]["Fee a contract, trader"] == "$0.50"
    assert "very wide" not in words


def test_a_comparison_shows_a_strategys_profit_under_each_rule():
    """Beside the specialist at 2.00, the bot gets 5 of the ten, or 2."""
    events = [specialist(2, 3), *FALL[:2], specialist(1, 3), *FALL[2:]]
    found = study(events, ["equal", "phlx-80"], config=CONFIG, strategies={"BOT": Bidder()})
    assert [(row["specialist_profit"], row["trader_profit"]) for row in found.rows] == [
        (-250, Decimal("-252.5")),
        (-400, -101),
    ]
    assert list(found.rows[0])[-2:] == ["specialist_profit", "trader_profit"]
    words, tables = page(found)
    assert tables["Profit"]["BOT"] == "-$252 | -$101"
    assert "The strategy BOT loses $101" in words


def report(*events):
    return onparity.replay(stamped(events), config=CONFIG, report=True)


def test_names_stay_text_and_a_wide_mark_is_doubted():
    gtc = [buy("G", 1, 0.5, tif="gtc"), sell("H", 1, 4, tif="gtc")]
    pulled = {"type": "mass_cancel", "member": "_<i>$x$", "at": 9}
    run = report(trader("_<i>$x$", 2, 2.2), buy("A", 1), *gtc, pulled)
    source = (run.folder / "report.html").read_text()
    assert "<i>" not in source
    assert "_&lt;i&gt;$x$" in re.findall(r"<svg.*?</svg>", source, re.S)[2]
    words, tables = page(run)
    assert "(orders with no member)" in tables["Member"]
    assert f"very wide in 1 series, such as {SYMBOL}" in words


def test_a_bid_that_the_market_fell_through_is_doubted_too():
    run = report(trader("T", 2, 2.2), sell("A", 1), quote("CBOE", 1.4, 1.6))
    words, tables = page(run)
    assert tables["Member"]["T"] == "1 | 1 | $10 | -$30 | $0 | -$20"
    assert "crossed or very wide in 1 series" in words


def test_the_nbbo_is_drawn_past_the_last_trade_and_no_trade_hides_another(monkeypatch):
    events = [specialist(2, 2.2), buy("A", 60, at=50)]
    run = onparity.replay(stamped(events))
    monkeypatch.setattr(charts, "svg_of", lambda axes: axes)
    axes = charts.nbbo_over_time(timeline_of(run.folder, {SYMBOL: 1}, Settings()))
    auto, crowd = axes.collections
    assert auto.get_offsets().tolist() == crowd.get_offsets().tolist()
    assert not len(crowd.get_facecolor())
    assert auto.get_sizes()[0] != crowd.get_sizes()[0]
    assert [text.get_text() for text in axes.texts] == ["2"]
    assert all(line.get_xdata()[-1] > auto.get_offsets()[0][0] for line in axes.lines)
