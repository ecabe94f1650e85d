"""Whom an exchange with a members file knows, so that nothing is done under a misspelt name."""

from collections.abc import Callable, Iterable, Iterator

from onparity_core.membership.logins import Login
from onparity_core.protocol import events
from onparity_core.protocol.events import Message, Sent
from onparity_core.rules.settings import Settings
from onparity_core.values.errors import BadValueError, near, shown

GUESSES = 20
"""Each costs a pass over every name, so only so many unknown names get one."""


def names_in(sent: Message) -> Iterator[tuple[str, str]]:
    """Each field that names a member, with the name."""
    event = sent.event if isinstance(sent, Sent) else sent
    if isinstance(event, events.Event):
        for field in ("member", "specialist", "directed_to"):
            if name := getattr(event, field, ""):
                yield field, name


def _names_in_settings(settings: Settings) -> Iterator[tuple[str, str]]:
    """A specialist that a class only inherits is given once."""
    usual = settings.defaults.specialist
    if usual:
        yield "specialist", usual
    for option_class, rules in settings.classes.items():
        if rules.specialist and rules.specialist != usual:
            yield f"classes.{option_class}.specialist", rules.specialist
    for name in settings.members:
        yield "members", name


class KnownMembers:
    """Those who have a login or once had one, and the modelled crowd."""

    def __init__(
        self, settings: Settings, recorded: Iterable[str], logins: Iterable[Login] = ()
    ) -> None:
        self._settings = settings
        self._firms = {login.name: login.member for login in logins}
        self._names = {*recorded, *self._firms.values()}
        for crowd in {rules.crowd for rules in (settings.defaults, *settings.classes.values())}:
            self._names.update(crowd.trader_names(), [crowd.specialist])
        self._guesses: dict[str, str | None] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def check(
        self,
        sent: Message,
        undoes: Callable[[Message], bool] = lambda _: False,
        sender: Login | None = None,
    ) -> None:
        """An unknown `member` passes if the event `undoes` something that stands in its name."""
        event = sent.event if isinstance(sent, Sent) and sent.event else sent
        for field, name in names_in(event):
            if name not in self._names and not (field == "member" and undoes(event)):
                may_see_names = sender is None or sender.has("official")
                raise BadValueError(self._unknown(field, name, may_see_names))

    def unknown_in_settings(self) -> dict[tuple[str, str], str]:
        """What to say of each, by the setting and the name."""
        return {
            (setting, name): self._unknown(f"{setting}:", name, may_see_names=True)
            for setting, name in _names_in_settings(self._settings)
            if name not in self._names
        }

    def _unknown(self, field: str, name: str, may_see_names: bool) -> str:
        unknown = f"{field} {shown(name)} is no member of this exchange"
        if not may_see_names:
            return unknown
        if name in self._firms:
            return f"{field} {name} is a login, and its member is {self._firms[name]}"
        if name not in self._guesses and len(self._guesses) < GUESSES:
            self._guesses[name] = near(name, self._names)
        guess = self._guesses.get(name)
        return f"{unknown}; did you mean {guess}?" if guess else unknown
