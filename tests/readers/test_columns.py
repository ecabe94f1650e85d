"""Rows cut in place, against rows that are simply split."""

from random import Random

import pytest

from onparity.readers.sources.columns import each
from onparity.readers.sources.plain_rows import plain_rows
from onparity_core.values.spans import COMPILED
from tests.readers.reading import events_in

compiled_only = pytest.mark.skipif(not COMPILED, reason="it needs arithmetic that wraps at 64 bits")


@compiled_only
@pytest.mark.parametrize("delimiter", ",;\t|")
def test_cells_of_every_length_are_told_apart(delimiter):
    random = Random(1)
    texts = ["a" * n + last + "a" * m for n in range(20) for last in " +-\x7f" for m in (0, 1, 8)]
    table = [random.choices(["", *texts], k=3) for _ in range(3000)]
    rows = plain_rows("".join(delimiter.join(row) + "\n" for row in table), 5, delimiter, 3)
    assert (rows.each(), rows.lines) == (table, range(5, 3005))
    assert each("", lambda *cells: list(cells), *map(rows.column, range(3))) == table


@compiled_only
@pytest.mark.parametrize(
    "text", ["a,b,c\nd\n", "a,b\n\n", "a,\xe9\n", "a,\0\n", "a" * 70_000 + ",\n"], ids=len
)
def test_other_text_is_left_to_be_split(text):
    assert plain_rows(text, 1, ",", 2) is None


def test_a_tables_values_at_their_limits(tmp_path):
    last, header = 7_258_118_399_999_999_999, "ts,seq,symbol,market,bid,bid_size,ask,ask_size"
    rows = [
        f"{last},{2**63 - 1},X,N,10000000,1000000000,0.000001,1",
        f"{last},,X,N,1,0,,",
        f"{last + 1},1,X,N,1,1,1,1",
        f"{last},{2**63},X,N,1,1,1,1",
        f"{last},1,X,N,1,{2**32 + 1},1,1",
        f"{last},1,X,N,1,1,1,",
    ]
    (tmp_path / "x").write_text("\n".join([header, *rows, ""]))
    *rejects, unnumbered, greatest = events_in(tmp_path / "x")
    causes = [reject.detail.split(": ")[1].split()[0] for reject in rejects]
    assert causes == ["ts", "seq", "bid_size", "ask"]
    assert (unnumbered.seq, unnumbered.numbered, unnumbered.bid) == (3, False, 0)
    assert (greatest.ts, greatest.seq) == (last, 2**63 - 1)
    assert (greatest.bid, greatest.bid_size, greatest.ask) == (10**13, 10**9, 1)
