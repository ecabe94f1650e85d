"""What a pandas index of times means when it has no name, in a frame or in its Parquet file."""

from onparity.readers.vendors.layouts import layout_of
from onparity_core.parsing.synonyms import plain_name, plain_names_of


def title_of_times(titles: list[str]) -> str:
    """The column that a table with these titles lacks, or `index` if it lacks none."""
    header = list(map(plain_name, titles))
    dated = layout_of([*header, "date"], None)
    if dated and dated[0].holds == "volumes":
        return "index" if layout_of(header, dated[0].name) else "date"
    if set(header) & set(plain_names_of("ts")):
        return "index"
    if set(header) & set(plain_names_of("time")):
        return "index" if set(header) & set(plain_names_of("date")) else "date"
    return "ts"
