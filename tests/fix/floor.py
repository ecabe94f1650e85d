"""A `Desk` for the member M, with the five services behind it in the same process."""

from msgspec import msgpack

from onparity.chain import Chain
from onparity_core.parsing.reading import parse_event
from onparity_core.parsing.unread import Unread
from onparity_core.protocol.packing.objects import pack, unpack
from onparity_core.protocol.records import Trade
from onparity_core.rules.settings import Settings
from onparity_fix.orders import restored
from onparity_fix.saved import SavedOrder
from tests.fix.desk import NOW, Desk
from tests.fix.test_trading import series

SERIES = series("X")


class Floor:
    def __init__(self, settings=None, version="FIX.4.4"):
        self._settings = settings or Settings()
        self._chain, self._on_the_way, self._others = Chain(self._settings), [], 0
        self._version, self._stored = version, {}
        self.trades = []
        self._start([])

    def _start(self, orders):
        self.desk = Desk(orders)
        self.desk.reporter.set_settings(self._settings)
        self.desk.log_on("M", version=self._version)

    def restart(self):
        """The acceptor starts again from the orders that it would have stored."""
        gone = self.desk.blotter.changes(fields := [])
        self._stored = {key: each for key, each in self._stored.items() if key not in gone}
        self._stored |= zip(fields[::2], fields[1::2])
        next_in = self.desk.sessions["M"].numbers.next_in
        self._start([restored(msgpack.decode(v, type=SavedOrder)) for v in self._stored.values()])
        self.desk.sessions["M"].numbers.next_in = next_in

    def send(self, kind, text):
        """Its events reach the exchange only with the next `told`."""
        self._on_the_way += self.desk.send("M", kind, text)

    def post(self, **fields):
        """An event that comes another way, and reaches the exchange at once."""
        self._run([parse_event({"ts": NOW, **fields}, 1, Unread())])

    def trade(self, side, qty, price="2", **more):
        self._others += 1
        terms = {"id": f"O{self._others}", "side": side, "qty": qty, "price": price, "member": "O"}
        self.post(type="order", symbol=SERIES, **terms | more)

    def told(self):
        events, self._on_the_way = self._on_the_way, []
        self._run(events)
        return self.desk.told("M")

    def _run(self, events):
        for records in self._chain.run(pack(events)):
            self.desk.reporter.take(records, NOW)
            self.trades += [each for each in unpack(records) if isinstance(each, Trade)]
