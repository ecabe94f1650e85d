"""Stops strategies that answer only strategies' own actions, in a replay and live."""

from dataclasses import dataclass

from onparity.strategies.context import Action, StrategyContext
from onparity_core.values.errors import InputError
from onparity_core.values.times import format_time

ANSWERS_IN_A_ROW = 10_000
ACTIONS_OF_ONE_CAUSE = 200_000


@dataclass
class Cause:
    """An event from outside, or a timer, with all that strategies have done in answer to it."""

    ts: int
    actions: int = 0

    def count(self, actions: list[tuple[StrategyContext, Action]], depth: int) -> None:
        """`depth` rounds of actions lie between the event and these."""
        self.actions += len(actions) if depth else 0
        if depth < ANSWERS_IN_A_ROW and self.actions <= ACTIONS_OF_ONE_CAUSE:
            return
        members = " and ".join(dict.fromkeys(context.member for context, _ in actions))
        last = actions[-1][1].fields
        raise InputError(
            f"a loop of {members}: from {format_time(self.ts)}, {self.actions:,} actions in "
            f"{depth:,} rounds answered only strategies' own actions, the last being a "
            f"{last['type']} in {last.get('symbol') or last.get('class')}. Act only when "
            "something has changed, or pace it with a timer"
        )
