"""The ways in which things go wrong, by who has to act."""

from collections.abc import Callable, Iterable
from difflib import get_close_matches

_WORDS_LISTED = 30


class OnparityError(Exception):
    """A failure while running. Its message is one line for a person."""

    exit_status = 1


class InputError(OnparityError):
    """A wrong call, a wrong setting or a file that cannot be read."""

    exit_status = 2


class DataLostError(OnparityError):
    """Redis no longer holds something that it had acknowledged."""

    exit_status = 3


class FullError(OnparityError):
    """Redis is at its `maxmemory`, and did not take the write."""


class OnparityWarning(UserWarning):
    """The work was done, but not all of it as the caller may think."""


class BadValueError(ValueError):
    """One value is unusable. It costs its event, and the run goes on."""


def shown(value: object) -> str:
    """A user's value as it may stand in a message: quoted, escaped and short."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def suggestion(word: object, valid: Iterable[str], spell: Callable[[str], str] = str) -> str:
    """For the end of a refusal: the valid word that is near this one, or else all of them."""
    words = list(valid)
    if meant := near(str(word), words):
        return f"the nearest is {spell(meant)}"
    if len(words) > _WORDS_LISTED:
        return "none is spelled like it"
    return f"the choices are {', '.join(words)}"


def near(name: str, valid: Iterable[str]) -> str | None:
    """The valid name that a mistyped one closely resembles, whatever its capitals, if any does."""
    by_folded = {each.casefold(): each for each in sorted(valid)}
    found = get_close_matches(name[:100].casefold(), list(by_folded), n=1, cutoff=0.7)
    return by_folded[found[0]] if found else None
