"""The columns that a partitioned table keeps in its folders' names, as in `market=PHLX/`."""

from pathlib import PurePath
from urllib.parse import unquote

from onparity_core.parsing.synonyms import NAMES, plain_name, plain_names_of

_NULL = "__HIVE_DEFAULT_PARTITION__"


def folder_columns(path: str, titles: list[str]) -> dict[str, str]:
    """Each one's value, unless the file has a column for the same field."""
    had = set(map(plain_name, titles))
    # A table may rightly have both a root and a series, and `type` has two meanings.
    for field in NAMES.keys() - {"symbol", "right"}:
        if not set(map(plain_name, titles)).isdisjoint(plain_names_of(field)):
            had.update(plain_names_of(field))
    columns = {}
    for folder in PurePath(path).parts[:-1]:
        title, is_pair, value = map(unquote, folder.partition("="))
        if is_pair and plain_name(title) and plain_name(title) not in had:
            columns[title] = "" if value == _NULL else value
    return columns
