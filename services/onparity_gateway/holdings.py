"""What stands in a name that is no member's, and so may still be taken away."""

from functools import cached_property

from onparity_core.protocol import events
from onparity_core.protocol.events import Message
from onparity_gateway.mirrors import Mirrors


class Holdings:
    """It asks each question once, so it serves one post or one batch."""

    def __init__(self, mirrors: Mirrors) -> None:
        self._mirrors = mirrors
        self._wheels: dict[str, set[str]] = {}

    def undoes(self, event: Message) -> bool:
        if isinstance(event, events.LiftKill):
            return event.member in self._killed
        if isinstance(event, events.SignOff):
            return event.member in self._on_wheel(event.option_class)
        if isinstance(event, events.Kill | events.MassCancel | events.Cancel | events.Resolve):
            return event.member in self._in_the_book
        return False

    @cached_property
    def _killed(self) -> set[str]:
        flags = self._mirrors.allocation.everywhere(lambda books: books.flags())
        return {flag.member for flag in flags}

    @cached_property
    def _in_the_book(self) -> set[str]:
        return set(self._mirrors.allocation.everywhere(lambda books: books.members()))

    def _on_wheel(self, name: str) -> set[str]:
        if name not in self._wheels:
            view = self._mirrors.wheel.of_class(name, lambda wheels: wheels.wheel(name))
            self._wheels[name] = {view.specialist, *view.traders} if view else set()
        return self._wheels[name]
