"""ORDERS rested over Redis, and what they add to the services once each has saved a snapshot."""

import sys

from build import Order, checkpoints, load_settings, pack, report
from driving import Driver
from feed import BATCH
from resident import NOW, PEAK, resident_bytes

from onparity.live.session import private_exchange
from onparity.simulation.market import OPENING
from onparity_core.streams.layout import READS

PRICES, CENT = 200, 10_000


def bids(numbers):
    for start in range(0, len(numbers), BATCH):
        yield pack(
            [
                Order(OPENING, n, "XYZ", f"O{n}", "buy", 500, CENT * (1 + n % PRICES))
                for n in numbers[start : start + BATCH]
            ]
        )


def live_orders(exchange):
    samples = (sample for status in exchange.statuses() for sample in status.samples)
    return sum(value for metric, _, _, value in samples if metric == "live_orders")


def is_all_saved(exchange):
    count = checkpoints(exchange, 0).count
    return all(count(f"{name}.snapshot_entries") == count(f"{name}.entries") for name in READS)


def snapshot_bytes(exchange):
    client, keys = exchange.server.client, exchange.keys(0)
    return sum(client.hstrlen(keys("snapshot", name), "state") for name in READS)


def measure(orders):
    with private_exchange(load_settings()) as (exchange, supervisor):
        supervisor.wait_until_ready()
        driver = Driver(exchange, supervisor)
        # What the first orders import, and a level at each price, are no part of an order.
        driver.feed(bids(range(PRICES)))
        before = resident_bytes(supervisor, NOW)
        driver.feed(bids(range(PRICES, PRICES + orders)))
        driver.wait_for("the snapshots", lambda: is_all_saved(exchange))
        driver.wait_for("every order to rest", lambda: live_orders(exchange) == PRICES + orders)
        report(
            peak=(resident_bytes(supervisor, PEAK) - before) / orders,
            settled=(resident_bytes(supervisor, NOW) - before) / orders,
            snapshots=snapshot_bytes(exchange) / orders,
        )


if __name__ == "__main__":
    measure(int(sys.argv[1]))
