"""Takes executions and sign-ons. Gives each execution whole, with its trades' numbers and fees.

An automatic execution gets its contra parties from the wheel here. The others come with theirs.
"""

from typing import Any, ClassVar, final

from onparity_core.machine.base import Handlers, Partition
from onparity_core.machine.queries import ShowsWheels
from onparity_core.protocol import views
from onparity_core.protocol.events import Committee, Message, SignOff, SignOn
from onparity_core.protocol.messages import DayChange
from onparity_core.protocol.packing.order_rows import Execution, Party
from onparity_core.protocol.words import Role
from onparity_core.rules.settings import Settings, micros_by_role
from onparity_core.values import limits
from onparity_wheel.rotation import Wheel
from onparity_wheel.saved import SavedWheels
from onparity_wheel.snapshot import load_wheel, save_wheel


@final
class WheelService(ShowsWheels):
    name: ClassVar[str] = "wheel"
    reads: ClassVar[str] = "fills"
    writes: ClassVar[tuple[str, ...]] = ("trades",)
    state_type: ClassVar[Any] = SavedWheels

    def __init__(self, settings: Settings, partition: Partition) -> None:
        super().__init__(settings, partition)
        self._wheels: dict[str, Wheel] = {}
        self._signed_on: dict[str, set[str]] = {}
        """By member, every class on whose wheel it may be."""
        self._fees: dict[str, dict[Role, int]] = {}
        self._trades = self.outputs["trades"]
        self._contracts = self.totals("contracts")

    def handlers(self) -> Handlers:
        return {
            SignOn: self._on_sign_on,
            SignOff: self._on_sign_off,
            Committee: self._on_committee,
            DayChange: self._on_day_change,
        }

    def otherwise(self, message: Message) -> None:
        """The rest of the stream is the performance service's."""

    def on_execution(self, execution: Execution) -> None:
        wheel, fees = self._wheels[execution.option_class], self._fees_in(execution.option_class)
        if not execution.parts:
            wheel.seat(execution.specialist)
            execution.parts = wheel.assign(execution.qty, execution.order_qty, wheel.way.lot)
            contracts = wheel.today.contracts
            for part in execution.parts:
                contracts[part.party.id] = contracts.get(part.party.id, 0) + part.qty
        execution.first_trade = wheel.trades + 1
        wheel.trades += len(execution.parts)
        execution.fee = fees[_as_published(execution.incoming)] if execution.has_role else 0
        for part in execution.parts:
            part.fee = fees[_as_published(part.party)]
            self._contracts.add(part.party.role, part.qty)
        self._trades.execution(execution)

    def _fees_in(self, option_class: str) -> dict[Role, int]:
        fees = self._fees.get(option_class)
        if fees is None:
            rules = self.settings.rules_for(option_class)
            fees = self._fees[option_class] = micros_by_role(rules.fees)
        return fees

    def _on_sign_on(self, on: SignOn) -> None:
        self._wheels[on.option_class].sign_on(on.member)
        self._signed_on.setdefault(on.member, set()).add(on.option_class)

    def _on_sign_off(self, off: SignOff) -> None:
        """A kill's names no class, and holds in all."""
        signed_on = self._signed_on.pop(off.member, set())
        for name in [off.option_class] if off.option_class else list(signed_on):
            self._wheels[name].sign_off(off.member)
            signed_on.discard(name)
        if signed_on:
            self._signed_on[off.member] = signed_on

    def _on_day_change(self, change: DayChange) -> None:
        name = change.option_class
        if name in self._wheels:
            self._wheels[name].configure(self.settings, change.day)
        else:
            self._wheels[name] = Wheel(name, change.day, self.settings)

    def _on_committee(self, decision: Committee) -> None:
        self.obey(decision)
        wheel = self._wheels[decision.option_class]
        wheel.configure(self.settings, wheel.today.date)

    def reconfigured(self) -> None:
        self._fees.clear()
        for wheel in self._wheels.values():
            wheel.configure(self.settings, wheel.today.date)

    def save(self) -> Any:
        return SavedWheels({name: save_wheel(wheel) for name, wheel in self._wheels.items()})

    def load(self, state: SavedWheels) -> None:
        for name, saved in state.wheels.items():
            self._wheels[name] = load_wheel(saved, self.settings)
            for member in self._wheels[name].traders:
                self._signed_on.setdefault(member, set()).add(name)

    def wheel(self, option_class: str) -> views.WheelView | None:
        """Tries the next lot on a copy of the wheel, to see whose it would be."""
        if option_class not in self._wheels:
            return None
        wheel = load_wheel(save_wheel(self._wheels[option_class]), self.settings)
        rules = self.settings.rules_for(option_class)
        wheel.seat(rules.specialist or wheel.specialist or rules.crowd.specialist)
        traders = list(wheel.traders)
        trial = wheel.assign(qty=100, order_qty=limits.QUANTITY, lot=100)
        return views.WheelView(
            option_class=option_class,
            program=wheel.way.terms.program.name,
            rotation=wheel.way.rotation,
            lot=wheel.way.lot,
            specialist=wheel.specialist,
            traders=traders,
            next=trial[-1].party.id,
            contracts_today=wheel.today.contracts,
        )


def _as_published(party: Party) -> Role:
    """Sets its role as trades have it, which do not tell a booked customer from another."""
    if party.role is Role.BOOKED:
        party.role = Role.CUSTOMER
    return party.role
