"""The standard tags that ask for what the exchange does not do."""

from typing import Final

_TIMING: Final = (62, 126, 168, 336, 367, 386, 432, 625)
_SIZE: Final = (110, 152, 210, 468, 469, 516)
_PEGS_AND_DISCRETION: Final = (211, 388, 389, *range(835, 839), *range(840, 845), 846)
_OTHER_PRICES: Final = (
    *(*range(188, 194), 218, 220, 221, 222, 235, 236, *range(631, 635), 640, 642, 643),
    *(662, 663, *range(696, 700), 701, 761),
)
_OTHER_INSTRUMENTS: Final = (
    *(65, 206, *range(223, 229), 239, 240, *range(312, 318), 454, 455, 542, 667, 691, 762, 788),
    *(*range(864, 869), *range(873, 877), 898, *range(913, 920)),
)
_LEGS: Final = (555, 600, 602, 623, 624)
_HANDLING: Final = (64, 78, 79, 80, 232, 233, 234, 847, 848, 849)

NOT_HONOURED: Final = frozenset(
    (
        *_TIMING,
        *_SIZE,
        *_PEGS_AND_DISCRETION,
        *_OTHER_PRICES,
        *_OTHER_INSTRUMENTS,
        *_LEGS,
        *_HANDLING,
    )
)
ONLY: Final = {
    15: "USD",
    63: "0",
    114: "N",
    120: "USD",
    121: "N",
    423: "2",
    537: "1",
    775: "0",
    947: "USD",
}
"""Each with the one value that says what the exchange does anyway."""
