"""Takes fills and sign-ons. Gives the one complete trade ledger: a row for each contra party.

Crowd fills arrive with their parties named. Automatic fills get theirs from the wheel here.
"""

from typing import Any, ClassVar, final

from onparity_core.machine.base import Handlers, Partition
from onparity_core.machine.queries import ShowsWheels
from onparity_core.protocol import views
from onparity_core.protocol.events import Committee, Message, SignOff, SignOn
from onparity_core.protocol.messages import AutoFill, CrowdFill, DayChange, Owner, Part
from onparity_core.protocol.records import Trade
from onparity_core.protocol.words import Role
from onparity_core.rules.fees import micros_by_role
from onparity_core.rules.settings import Settings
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
        self._fees: dict[str, dict[Role | None, int]] = {}
        self._ledger = self.outputs["trades"]
        self._contracts = self.totals("contracts")

    def handlers(self) -> Handlers:
        return {
            AutoFill: self._on_auto_fill,
            CrowdFill: self._on_crowd_fill,
            SignOn: lambda on: self._wheels[on.option_class].sign_on(on.member),
            SignOff: lambda off: self._wheels[off.option_class].sign_off(off.member),
            Committee: self._on_committee,
            DayChange: self._on_day_change,
        }

    def otherwise(self, message: Message) -> None:
        """The rest of the stream is the performance service's."""

    def _on_auto_fill(self, fill: AutoFill) -> None:
        wheel = self._wheels[fill.option_class]
        wheel.seat(fill.specialist)
        parts = wheel.assign(fill.qty, fill.order_qty, wheel.way.lot)
        contracts = wheel.today.contracts
        for member, _role, qty, _basis in parts:
            contracts[member] = contracts.get(member, 0) + qty
        self._enter(wheel, fill, parts, (), fill.quoted, Role.CUSTOMER)

    def _on_crowd_fill(self, fill: CrowdFill) -> None:
        wheel = self._wheels[fill.option_class]
        self._enter(wheel, fill, fill.parts, fill.contra_owners, 0, fill.role)

    def _enter(
        self,
        wheel: Wheel,
        fill: AutoFill | CrowdFill,
        parts: list[Part],
        owners: tuple[Owner, ...],
        quoted: int,
        order_role: Role | None,
    ) -> None:
        """With no `owners`, those who are no orders are members under their own names."""
        fees = self._fees_in(wheel.option_class)
        for index, (contra, role, qty, basis) in enumerate(parts):
            is_order = role is Role.CUSTOMER or role is Role.FIRM
            member, account = owners[index] if owners else ("" if is_order else contra, "")
            wheel.trades += 1
            self._contracts.add(role, qty)
            self._ledger.send(
                Trade(
                    trade=f"{wheel.option_class}-{wheel.trades}",
                    ts=fill.ts,
                    symbol=fill.symbol,
                    side=fill.side,
                    price=fill.price,
                    qty=qty,
                    order=fill.order,
                    contra=contra,
                    role=role,
                    method=fill.method,
                    basis=basis,
                    nbbo_bid=fill.nbbo_bid,
                    nbbo_ask=fill.nbbo_ask,
                    quoted=quoted,
                    member=fill.owner[0],
                    contra_member=member,
                    account=fill.owner[1],
                    contra_account=account,
                    order_role=order_role,
                    fee=qty * fees[order_role],
                    contra_fee=qty * fees[role],
                )
            )

    def _fees_in(self, option_class: str) -> dict[Role | None, int]:
        fees = self._fees.get(option_class)
        if fees is None:
            rules = self.settings.rules_for(option_class)
            fees = self._fees[option_class] = micros_by_role(rules.fees)
        return fees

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
            next=trial[-1][0],
            contracts_today=wheel.today.contracts,
        )
