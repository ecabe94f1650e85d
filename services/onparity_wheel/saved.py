"""The stored form of the wheel service's state."""

from datetime import date

from msgspec import Struct


class SavedDay(Struct):
    date: date
    drawn: bool
    lots: int
    traders_on: int
    shared_lots: int
    ahead: int
    turns: int
    due: int
    contracts: dict[str, int]


class SavedWheel(Struct):
    option_class: str
    today: SavedDay
    traders: list[str]
    specialist: str
    trades: int


class SavedWheels(Struct):
    wheels: dict[str, SavedWheel]
