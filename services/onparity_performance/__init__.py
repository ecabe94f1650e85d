"""The performance service: each class's share of cleared volume, and its reviews."""

from onparity_performance.requirement import Volumes, reviews_of
from onparity_performance.service import PerformanceService
from onparity_performance.top100 import Ranked, rank_classes

__all__ = ["PerformanceService", "Ranked", "Volumes", "rank_classes", "reviews_of"]
