"""A wheel, saved and loaded."""

from onparity_core.rules.settings import Settings
from onparity_wheel.rotation import Wheel
from onparity_wheel.saved import SavedDay, SavedWheel


def save_wheel(wheel: Wheel) -> SavedWheel:
    today = wheel.today
    return SavedWheel(
        option_class=wheel.option_class,
        today=SavedDay(
            date=today.date,
            drawn=today.drawn,
            lots=today.lots,
            traders_on=today.traders_on,
            shared_lots=today.shared_lots,
            ahead=today.ahead,
            turns=today.turns,
            due=today.due,
            contracts=dict(today.contracts),
        ),
        traders=list(wheel.traders),
        specialist=wheel.specialist,
        trades=wheel.trades,
    )


def load_wheel(saved: SavedWheel, settings: Settings) -> Wheel:
    wheel = Wheel(saved.option_class, saved.today.date, settings)
    wheel.traders, wheel.specialist, wheel.trades = saved.traders, saved.specialist, saved.trades
    today, was = wheel.today, saved.today
    today.drawn, today.lots, today.traders_on = was.drawn, was.lots, was.traders_on
    today.shared_lots, today.ahead, today.turns = was.shared_lots, was.ahead, was.turns
    today.due, today.contracts = was.due, was.contracts
    return wheel
