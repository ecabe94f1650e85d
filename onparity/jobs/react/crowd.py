"""Who stands on a floor. After each day one trader may leave or come, by the crowd's results."""

from onparity.jobs.react.assumptions import Assumptions
from onparity.jobs.react.quoters import Trader


class Population:
    def __init__(self, assumed: Assumptions, traders: list[Trader]) -> None:
        self.present: list[Trader] = []
        self._assumed, self._absent = assumed, traders
        self._days_empty = self._days_seen = 0

    def admit(self, margin: float) -> None:
        """A newcomer is taken to do as well as the others, who share their takings with it."""
        present = self.present
        for trader in present:
            trader.record *= len(present) / (len(present) + 1)
        record = sum(trader.record for trader in present) / max(len(present), 1)
        present.append(self._absent.pop(0))
        present[-1].come(margin, record)

    def review(self, margin: float) -> int:
        """Gives how many stay, which leaves out a newcomer, who has yet to earn a place."""
        present, assumed = self.present, self._assumed
        if not present:
            self._days_empty += 1
            if self._days_empty >= assumed.retry_days:
                self._days_empty = self._days_seen = 0
                self.admit(margin)
            return 0
        self._days_seen += 1
        for trader in present:
            trader.record += (trader.earned - trader.record) / min(
                assumed.memory_days, self._days_seen
            )
        takings, standing = sum(trader.record for trader in present), len(present)
        if takings < standing * assumed.trader_cost:
            self._dismiss(min(present, key=lambda trader: trader.record))
            return standing - 1
        if takings > (standing + 1) * assumed.trader_cost and self._absent:
            self.admit(margin)
        return standing

    def _dismiss(self, leaver: Trader) -> None:
        """Those who stay expect its takings."""
        leaver.leave()
        self.present.remove(leaver)
        self._absent.insert(0, leaver)
        for trader in self.present:
            trader.record += leaver.record / len(self.present)
