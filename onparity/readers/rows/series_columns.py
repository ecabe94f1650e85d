"""The columns of a table that may name a row's option, whatever their titles."""

from collections.abc import Collection

from onparity.readers.sources.table import Table
from onparity_core.parsing.series import could_name_a_series, option_in
from onparity_core.parsing.synonyms import plain_names_of
from onparity_core.values.notations import looks_like_option


def option_columns(table: Table, taken: Collection[int]) -> list[int]:
    """Those not taken by a field that have an option in their first rows."""
    free = [place for place in range(len(table.header)) if place not in taken]
    return [place for place in free if any(map(option_in, set(table.sample([place]))))]


def possible_option_columns(table: Table, taken: Collection[int]) -> list[int]:
    """Those that may have one further down, or that have what only looks like one."""
    return [
        place
        for place, name in enumerate(table.header)
        if place not in taken
        and name
        and (
            name in plain_names_of("symbol")
            or not any(table.sample([place]))
            or (could_name_a_series(name) and any(map(looks_like_option, table.sample([place]))))
        )
    ]
