"""The columns of a table that may name a row's option, whatever their titles."""

from collections.abc import Collection

from onparity.readers.sources.table import Table
from onparity_core.parsing.series import option_in
from onparity_core.parsing.synonyms import plain_names_of


def option_columns(table: Table, taken: Collection[int]) -> list[int]:
    """Those not taken by a field that have an option in their first rows."""
    free = [place for place in range(len(table.header)) if place not in taken]
    return [place for place in free if any(map(option_in, set(table.sample([place]))))]


def possible_option_columns(table: Table, taken: Collection[int]) -> list[int]:
    """Those that may have one further down, as in a file that begins with stocks."""
    return [
        place
        for place, name in enumerate(table.header)
        if place not in taken
        and name
        and (name in plain_names_of("symbol") or not any(table.sample([place])))
    ]
