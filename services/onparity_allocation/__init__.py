"""The allocation service: the home book, AUTO-X, and the division of each trade."""

from onparity_allocation.parity import STEPS, Interest, Working, divide
from onparity_allocation.service import AllocationService

__all__ = ["STEPS", "AllocationService", "Interest", "Working", "divide"]
