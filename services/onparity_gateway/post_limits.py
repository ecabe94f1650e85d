"""Whether a post is taken past a limit. It is taken whole or not at all."""

from collections import Counter
from collections.abc import Iterable

from onparity_core.membership.logins import Login
from onparity_core.membership.rates import Cost, Rates, TooFastError
from onparity_core.membership.reducing import reducing_cost
from onparity_core.protocol.events import Message, Reject

_ADVICE = "a post that only reduces risk would be taken"


class PostLimits:
    """Once a limit is met, a post goes on only for as long as its events reduce risk.

    Those that were read are charged even if a later one has the post refused. That bounds the
    work which refused posts can cause.
    """

    def __init__(self, rates: Rates, sender: Login) -> None:
        self._rates, self._sender = rates, sender
        self.met: Exception | None = None
        """The first that the post has met."""
        self._costs: Counter[Cost] = Counter()

    def __enter__(self) -> "PostLimits":
        return self

    def __exit__(self, *_: object) -> None:
        for cost, count in self._costs.items():
            self._rates.owe(self._sender, cost, count)

    def charge(self, cost: Cost, count: int = 1) -> None:
        if self.met is None:
            try:
                self._rates.charge(self._sender, cost, count)
            except TooFastError as error:
                self.meet(error)

    def meet(self, limit: Exception, read: Iterable[Message] = ()) -> None:
        """`read` is the post's events, if the limit is found only after they were read."""
        if self.met is None:
            limit.args = (f"{limit}; {_ADVICE}",)
            self.met = limit
            for event in read:
                self.admit(event)

    def admit(self, event: Message) -> None:
        """A malformed event adds no risk, and its sender needs to hear what is wrong with it."""
        if self.met is None:
            return
        cost = "cancels" if isinstance(event, Reject) else reducing_cost(event)
        if cost is None:
            raise self.met
        if cost not in self._costs:
            self._rates.charge(self._sender, cost, 0)
        self._costs[cost] += 1
