"""What jobs take and give that is defined below them, for `cli` and `api` to name."""

from onparity.output.summary import Summary
from onparity.output.tables import Row
from onparity.readers.options import ReadOptions

__all__ = ["ReadOptions", "Row", "Summary"]
