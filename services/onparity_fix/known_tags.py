"""For messages in which every tag is either read or refused."""

from typing import Final

from onparity_core.values.errors import BadValueError
from onparity_fix.codec import VALUE_LENGTH, FixMessage

SERIES: Final = frozenset((55, 167, 200, 201, 202, 205, 461, 541))
_ENVELOPE: Final = frozenset(
    (8, 9, 10, 34, 35, 43, 49, 50, 52, 56, 57, 89, 90, 91, 93, 97, 115, 116, 122, 128, 129)
) | {142, 143, 144, 145, 212, 213, 347, 369, 370, 627, 628, 629, 630}
_REMARKS: Final = frozenset((33, 42, 58, 60, 354, 355))
"""Free text, and when the sender wrote the message."""


def refuse_others(message: FixMessage, read: frozenset[int]) -> None:
    """Also one that is read if it repeats, or is too long to be said back."""
    seen: set[int] = set()
    for tag, value in message.pairs:
        if tag in _ENVELOPE or tag in _REMARKS:
            continue
        if tag not in read:
            raise BadValueError(f"this message would act without tag {tag}")
        if tag in seen:
            raise BadValueError(f"tag {tag} appears twice")
        if len(value) > VALUE_LENGTH:
            raise BadValueError(f"tag {tag} is over {VALUE_LENGTH} characters")
        seen.add(tag)
