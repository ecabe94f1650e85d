"""Takes fills and sign-ons. Gives the one complete trade ledger: a row for each contra party.

Crowd fills arrive with their parties named. Automatic fills get theirs from the wheel here.
"""

from copy import deepcopy

from msgspec import Struct

from onparity_core import limits, views
from onparity_core.events import Message, SignOff, SignOn
from onparity_core.machine import Handlers, Machine, Partition
from onparity_core.messages import AutoFill, CrowdFill, DayChange, Fill
from onparity_core.programs import WheelName
from onparity_core.records import Trade
from onparity_core.settings import Settings, Terms
from onparity_wheel.rotation import Day, Part, Wheel, lot_size


class State(Struct):
    wheels: dict[str, Wheel]


class WheelService(Machine[State]):
    name = "wheel"
    reads = "fills"
    writes = ("trades",)
    state_type = State

    def __init__(self, settings: Settings, partition: Partition) -> None:
        super().__init__(settings, partition)
        self._wheels: dict[str, Wheel] = {}
        self._ways: dict[str, tuple[Terms, WheelName, int]] = {}

    def handlers(self) -> Handlers:
        return {
            AutoFill: self._on_auto_fill,
            CrowdFill: lambda fill: self._enter(fill, fill.parts, 0),
            SignOn: lambda on: self._wheels[on.option_class].sign_on(on.member),
            SignOff: lambda off: self._wheels[off.option_class].sign_off(off.member),
            DayChange: self._on_day_change,
        }

    def otherwise(self, message: Message) -> None:
        """The rest of the stream is the performance service's."""

    def _on_auto_fill(self, fill: AutoFill) -> None:
        wheel, (terms, rotation, lot) = (
            self._wheels[fill.option_class],
            self._ways[fill.option_class],
        )
        wheel.seat(fill.specialist)
        wheel.draw(self.settings.seed, rotation)
        parts = wheel.assign(fill.qty, fill.order_qty, terms, rotation, lot)
        contracts = wheel.today.contracts
        for member, _, qty, _ in parts:
            contracts[member] = contracts.get(member, 0) + qty
        self._enter(fill, parts, fill.quoted)

    def _enter(self, fill: Fill, parts: list[Part], quoted: int) -> None:
        wheel, ledger = self._wheels[fill.option_class], self.outbox["trades"]
        for contra, role, qty, basis in parts:
            wheel.trades += 1
            self.counts["contracts", role] += qty
            ledger.append(
                Trade(
                    f"{fill.option_class}-{wheel.trades}",
                    fill.ts,
                    fill.symbol,
                    fill.side,
                    fill.price,
                    qty,
                    fill.order,
                    contra,
                    role,
                    fill.method,
                    basis,
                    fill.nbbo_bid,
                    fill.nbbo_ask,
                    quoted,
                )
            )

    def _on_day_change(self, change: DayChange) -> None:
        name = change.option_class
        wheel = self._wheels.setdefault(name, Wheel(name, Day(change.day)))
        if wheel.today.date != change.day:
            wheel.today = Day(change.day)
        self._set_way(wheel)

    def _set_way(self, wheel: Wheel) -> None:
        rules = self.settings.rules_for(wheel.option_class)
        terms = self.settings.terms(rules, wheel.today.date)
        rotation = rules.wheel or terms.program.wheel
        self._ways[wheel.option_class] = terms, rotation, lot_size(rules, rotation)

    def reconfigured(self) -> None:
        for wheel in self._wheels.values():
            self._set_way(wheel)

    def save(self) -> State:
        return State(self._wheels)

    def load(self, state: State) -> None:
        self._wheels = state.wheels
        self.reconfigured()

    def view(self, topic: str, key: str) -> views.WheelView | None:
        """Tries the next lot on a copy of the wheel, to see whose it would be."""
        if key not in self._wheels:
            return None
        wheel, (terms, rotation, lot) = deepcopy(self._wheels[key]), self._ways[key]
        wheel.seat(wheel.specialist or self.settings.rules_for(key).crowd.specialist)
        wheel.draw(self.settings.seed, rotation)
        traders = list(wheel.traders)
        trial = wheel.assign(100, limits.QUANTITY, terms, rotation, 100)
        return views.WheelView(
            key,
            terms.program.name,
            rotation,
            lot,
            wheel.specialist,
            traders,
            trial[-1][0],
            wheel.today.contracts,
        )
