"""Each table format as a map from what we need to what its header calls that."""

from typing import Literal, NamedTuple

from onparity_core.parsing.synonyms import names_of, plain_name
from onparity_core.protocol.events import GIVEN_FIELDS


class Layout(NamedTuple):
    name: str
    title: str
    holds: Literal["quotes", "events", "volumes", "trades"]
    needs: dict[str, str]
    """The columns that identify the format. A value lists the header's possible names."""
    takes: dict[str, str] = {}  # noqa: RUF012
    """The columns that are used if they are there."""

    def locate(self, header: list[str]) -> dict[str, int] | None:
        """Where each field stands, or None if this is not such a header."""
        found: dict[str, int] = {}
        for field, names in (self.needs | self.takes).items():
            places = [header.index(n) for n in map(plain_name, names.split()) if n in header]
            if free := [place for place in places if place not in found.values()]:
                found[field] = free[0]
            elif field in self.needs:
                return None
        return found


_SIDES = names_of("bid", "bid_size", "ask", "ask_size")
_WHEN = names_of("ts", "date", "time")
_CONTRACT = names_of("expiry", "strike", "right")
_SYMBOL = names_of("symbol")
_MARKET = names_of("market")
_SEQ = names_of("seq")
_MEMBER = names_of("member", "role", "closing")
_ORDER = names_of("id", "side", "qty")
_ORDER_TERMS = names_of(*(field.name for field in GIVEN_FIELDS["order"] if field.name != "member"))
_EVERY_FIELD = names_of(*(field.name for fields in GIVEN_FIELDS.values() for field in fields))
# This only fixes the order in which a note names unread columns. A new field need not be added.
_CONTROLS = names_of(
    *"source class reliable reason by feature on action order volume roots".split(),
    *"effective reference contra contra_origin contra_account percent specialist what".split(),
)
_TYPE = names_of("type")
_TAQ_CANCEL = {"taq_cancel": "qu_cancel quote_cancel_correction"}
_THETA = {"symbol": "symbol root", "best_bidder": "bid_exchange", **_SIDES}
_THETA_CONDITIONS = {"theta_bid": "bid_condition", "theta_ask": "ask_condition"}
_THETA_TIME = {"ts": "quote_timestamp timestamp created"}


def _events(needs: dict[str, str]) -> Layout:
    """Of any of our events. A table of controls alone is known by a column that only they have."""
    orders = _SYMBOL | _ORDER | _WHEN | _TYPE | _ORDER_TERMS | _CONTRACT
    return Layout(
        "csv",
        "a table of events",
        "events",
        needs,
        orders | _MARKET | _SIDES | _MEMBER | _SEQ | _CONTROLS | _EVERY_FIELD,
    )


# The first that fits a header is taken, so the particular come before the general.
LAYOUTS = (
    Layout(
        "taq",
        "TAQ quotes",
        "quotes",
        {"time": "time_m time", **_MARKET, "symbol": "sym_root symbol", **_SIDES}
        | {"taq_condition": "qu_cond quote_condition"},
        {
            "date": "date",
            "suffix": "sym_suffix",
            "seq": "qu_seqnum sequence_number",
            "taq_source": "qu_source source_of_quote",
            "verdict": "natbbo_ind national_bbo_ind national_bbo_indicator",
        }
        | _TAQ_CANCEL,
    ),
    Layout(
        "taq",
        "Monthly TAQ quotes",
        "quotes",
        {"time": "time", "market": "ex", "symbol": "symbol", "taq_mode": "mode"}
        | {"bid": "bid", "bid_size": "bidsiz", "ask": "ofr", "ask_size": "ofrsiz"},
        {"date": "date", "seq": "qseq", "mmid": "mmid"},
    ),
    Layout(
        "databento",
        "Databento quotes",
        "quotes",
        {
            "ts": "ts_recv ts_event",
            "market": "publisher_id",
            "symbol": "symbol instrument_id",
            "bid": "bid_px_00",
            "bid_size": "bid_sz_00",
            "ask": "ask_px_00",
            "ask_size": "ask_sz_00",
        },
        {"seq": "sequence", "best_bidder": "bid_pb_00"},
    ),
    Layout(
        "polygon",
        "Polygon quotes",
        "quotes",
        {"symbol": "ticker", "ts": "sip_timestamp", "best_bidder": "bid_exchange", **_SIDES},
        _SEQ,
    ),
    Layout(
        "thetadata",
        "ThetaData quotes",
        "quotes",
        _THETA | _THETA_TIME | _CONTRACT,
        _THETA_CONDITIONS,
    ),
    Layout(
        "thetadata",
        "ThetaData quotes",
        "quotes",
        _THETA | _THETA_TIME | _THETA_CONDITIONS,
        {"date": "date"},
    ),
    Layout(
        "thetadata",
        "ThetaData v2 trades with quotes",
        "quotes",
        _THETA | {"time": "ms_of_day2", "date": "date", "trade_price": "price"},
        _CONTRACT | _THETA_CONDITIONS,
    ),
    Layout(
        "thetadata",
        "ThetaData v2 quotes",
        "quotes",
        _THETA | {"time": "ms_of_day", "date": "date"},
        _CONTRACT | _THETA_CONDITIONS,
    ),
    Layout(
        "datashop",
        "Cboe DataShop quotes",
        "quotes",
        {"ts": "quote_datetime", "symbol": "root", **_CONTRACT, **_SIDES},
    ),
    Layout(
        "occ",
        "OCC's volume query",
        "volumes",
        {"sides": "quantity", "class": "underlying", "market": "exchange", "date": "actdate"},
        {"root": "symbol"},
    ),
    Layout(
        "volumes",
        "a table of volumes",
        "volumes",
        {"date": "date day trade_date", "class": "class underlying symbol", "occ": "occ_volume"},
        {"home": "exchange_volume home_volume"},
    ),
    _events(_SYMBOL | _ORDER | names_of("contra_origin")),
    Layout(
        "trades",
        "a trade ledger",
        "trades",
        {"ts": "ts", "symbol": "symbol", "qty": "qty", "contra": "contra"},
    ),
    _events({**_SYMBOL, **_ORDER}),
    _events(_TYPE | names_of("by")),
    Layout(
        "csv",
        "a table of quotes",
        "quotes",
        _SYMBOL | _SIDES,
        _WHEN
        | _MARKET
        | _CONTRACT
        | _SEQ
        | _MEMBER
        | _TAQ_CANCEL
        | {"suffix": "sym_suffix suffix", "opra_condition": "condition quote_condition"},
    ),
    _events(_TYPE | names_of("class")),
    _events(_TYPE | names_of("reference")),
    _events(_TYPE | names_of("member")),
)
FORMATS = ("jsonl", *dict.fromkeys(layout.name for layout in LAYOUTS))


def layout_of(header: list[str], only: str | None) -> tuple[Layout, dict[str, int]] | None:
    for layout in LAYOUTS:
        if only in (None, layout.name) and (columns := layout.locate(header)):
            return layout, columns
    return None
