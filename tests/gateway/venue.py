"""A gateway in this process on a real server. The services run only when a test drains them."""

from contextlib import contextmanager

from litestar.testing import TestClient

from onparity.chain import SERVICES
from onparity_core.membership.rates import Rates
from onparity_core.membership.roster import Roster
from onparity_core.protocol.packing.objects import unpack
from onparity_core.streams.connection import Server
from onparity_core.streams.entries import decode_entry
from onparity_core.streams.exchange import Exchange
from onparity_gateway.access import Access
from onparity_gateway.app import make_app
from onparity_gateway.context import GatewayContext
from tests.gateway.test_logins import Floor


@contextmanager
def gateway_on(server, folder, logins=True):
    """Its background tasks do not run, and its rates' clock stands still."""
    floor = Floor(folder)
    floor.exchange = Exchange(Server(server.url)).open()
    floor.redis = floor.exchange.server.client
    roster = Roster(floor.file) if logins else None
    access = Access("" if logins else "shared-token", roster=roster, rates=Rates(lambda: 0))
    floor.context = GatewayContext(floor.exchange, SERVICES, access)
    floor.client = TestClient(make_app(floor.context), base_url="http://127.0.0.1")
    with floor.client:
        yield floor


def input_of(exchange, partition=0):
    entries = exchange.server.call("xrange", exchange.keys(partition)("input"))
    return [each for entry in entries for each in unpack(decode_entry(entry, "input", 0).batch)]


def fall_behind(exchange, events=500_000):
    exchange.server.call("hincrby", exchange.keys(0)("ledger"), "input.events", events)
