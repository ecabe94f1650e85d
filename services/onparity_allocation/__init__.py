"""The allocation service: the home book, AUTO-X, and the division of each trade."""

from onparity_allocation.division.auction import divide_auction
from onparity_allocation.division.crowd import Crowd, crowd_of
from onparity_allocation.division.interest import Interest
from onparity_allocation.division.parity import divide
from onparity_allocation.division.workings import STEPS, Working
from onparity_allocation.service import AllocationService

__all__ = [
    "STEPS",
    "AllocationService",
    "Crowd",
    "Interest",
    "Working",
    "crowd_of",
    "divide",
    "divide_auction",
]
