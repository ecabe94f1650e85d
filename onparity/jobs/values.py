"""What jobs take and give that is defined below them, for `cli` and `api` to name."""

from onparity.output.tables.reading import Row
from onparity.output.tables.summary import Summary
from onparity.readers.options import ReadOptions

__all__ = ["ReadOptions", "Row", "Summary"]
