"""Files as people, Windows and spreadsheets save them."""

import bz2
import csv
import gzip
import io
import json
import lzma
import os
import re
import sys
import zipfile
from contextlib import suppress
from random import Random

import pytest

from onparity.jobs.running import run
from onparity_core.protocol.packing.objects import pack
from onparity_core.rules.settings import Settings
from onparity_core.values.errors import InputError
from tests.commands import EXAMPLE, onparity, rows, write_events
from tests.readers.reading import SAMPLES, events_in, read
from tests.readers.test_formats import RIGHT
from tests.stories import buy, sell, stamped

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

TEXT_FILES = [*(SAMPLES / name for name in RIGHT), EXAMPLE]


def zipped(content):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as folder:
        folder.writestr("data_20260115.txt", content)
        folder.writestr("__MACOSX/._data.txt", b"\0\5")
    return archive.getvalue()


PACKINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "zstd": lambda text: zstd.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": zipped,
}


@pytest.mark.parametrize("form", PACKINGS)
@pytest.mark.parametrize("sample", TEXT_FILES, ids=lambda path: path.name)
def test_packing_and_encoding(tmp_path, sample, form):
    (tmp_path / sample.name).write_bytes(PACKINGS[form](sample.read_text()))
    assert read(tmp_path / sample.name) == read(sample)


VENDORS = SAMPLES.parent / "vendors"
OTHER_LAYOUTS = [*sorted(VENDORS.glob("t*/*.csv")), *sorted(VENDORS.glob("*.csv"))]


@pytest.mark.parametrize("form", PACKINGS)
@pytest.mark.parametrize("sample", OTHER_LAYOUTS, ids=lambda path: path.name)
def test_packing_and_encoding_of_vendors_other_layouts(tmp_path, sample, form):
    (tmp_path / sample.name).write_bytes(PACKINGS[form](sample.read_text()))
    assert read(tmp_path / sample.name) == read(sample)


def test_a_row_of_sums_is_no_quote(tmp_path):
    sample, sums = (
        SAMPLES / "polygon.csv",
        "Total,646,2.25,1403,625,2.05,12,163,3536992860000000000",
    )
    (tmp_path / "x").write_text(f"{sample.read_text()}{sums}\n")
    cause = "rejected, line 4: symbol 'Total' marks a spreadsheet's row of sums"
    assert sorted(read(tmp_path / "x")) == [*read(sample), cause]


def cells(change):
    return lambda table: [table[0], *([change(cell) for cell in row] for row in table[1:])]


def number(form):
    """Rewrites the cells that are a price or a size."""
    return cells(lambda cell: form(cell) if re.fullmatch(r"\d{1,5}(\.\d+)?", cell) else cell)


def date(form):
    return cells(lambda cell: re.sub(r"^(2026)-?(01)-?(1[56])\b", form, cell))


EDITS = {
    "decimal commas": (";", number(lambda cell: cell.replace(".", ","))),
    "quoted thousands": (",", number(lambda cell: re.sub(r"^(\d+)(\d{3})\b", r"\1,\2", cell))),
    "sizes as 7.0": (",", number(lambda cell: cell if "." in cell else f"{cell}.0")),
    "tabs and padding": ("\t", cells(lambda cell: f" {cell} ")),
    "header case": (",", lambda table: [[cell.swapcase() for cell in table[0]], *table[1:]]),
    "column order": (",", lambda table: [row[: len(table[0])][::-1] for row in table]),
    "an extra column": (
        ",",
        lambda table: [['a "note",\non two lines', *row] for row in table[1:]],
    ),
    "a title": (",", lambda table: [["Saved on Monday", "", ""], [], *table]),
    "blank rows": (",", lambda table: [r for row in table for r in (row, [""] * len(row))]),
    "the header again": (",", lambda table: [*table[:2], table[0], *table[2:]]),
    "month first": (",", date(r"1/\3/\1")),
    "day first": (",", date(r"\3.\2.\1")),
    "month by name": (",", date(r"\3-Jan-26")),
}


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("name", RIGHT)
def test_edits_in_a_spreadsheet(tmp_path, name, edit):
    delimiter, change = EDITS[edit]
    lines = [line for line in (SAMPLES / name).read_text().splitlines() if line[:3] != "END"]
    table = list(csv.reader(lines, delimiter="|" if name.endswith("psv") else ","))
    changed = [["note", *table[0]], *change(table)] if edit == "an extra column" else change(table)
    with (tmp_path / name).open("w", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(changed)
    assert read(tmp_path / name) == RIGHT[name]


def order_file(tmp_path, *lines, header="ts,id,symbol,side,qty,price"):
    (tmp_path / "x.csv").write_text("\n".join([header, *lines]))
    return tmp_path / "x.csv"


def test_an_ambiguous_date_names_its_flag(tmp_path):
    path = order_file(tmp_path, "01/02/2026 10:00,a,X,buy,1")
    with pytest.raises(InputError, match=r"line 2: .*--date-order"):
        read(path)
    assert read(path, date_order="dmy") == ["2026-02-01T15:00:00.000000000Z X a buy 1"]


def test_an_ambiguous_number_names_its_flag(tmp_path):
    path = order_file(
        tmp_path, "2026-01-15 10:00;a;X;buy;1;2,125", header="ts;id;symbol;side;qty;price"
    )
    with pytest.raises(InputError, match=r"line 2: .*--decimal"):
        read(path)
    assert read(path, decimal="comma")[0].endswith(" 2.125")
    assert read(path, decimal="point")[0].endswith(" 2125.00")


def test_the_two_nights_on_which_the_clocks_change(tmp_path):
    times = "2026-03-08 02:30", "2026-11-01 01:30", "2026-03-08 03:00", "2026-11-01 2:00 AM"
    path = order_file(tmp_path, *(f"{ts},a,X,buy,1" for ts in times))
    never, twice, spring, autumn = read(path)
    assert re.search("line 2: .* comes never .* --timezone", never)
    assert re.search("line 3: .* comes twice .* --timezone", twice)
    assert (spring[:19], autumn[:19]) == ("2026-03-08T07:00:00", "2026-11-01T07:00:00")
    assert read(path, timezone="UTC-04:00")[2][:19] == "2026-11-01T05:30:00"


def test_a_spreadsheets_times_and_no_break_spaces(tmp_path):
    time = "46037.4166666667", '"1,768,489,200,000"'
    path = order_file(tmp_path, *(f"{ts},a,XYZ\u00a0\u00a0260116C00052500,buy,1" for ts in time))
    assert read(path) == ["2026-01-15T15:00:00.000000000Z XYZ260116C00052500 a buy 1"] * 2


def test_a_name_beyond_ascii_can_be_printed_in_any_locale(tmp_path):
    env = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = onparity(
        "review", "-", input="date,class,occ_volume,exchange_volume\n2026-01-15,É,1,1", env=env
    )
    assert "\\xc9" in done.stdout


def test_a_legacy_code_page_names_its_flag(tmp_path):
    (tmp_path / "x").write_bytes((SAMPLES / "orders.csv").read_text().encode("cp1252"))
    assert "--encoding" in read(tmp_path / "x")[0]
    assert read(tmp_path / "x", encoding="cp1252") == RIGHT["orders.csv"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2026-01-15 10:00,a,X,buy,1,NaN", "price 'NaN' is not a price"),
        ("2026-01-15 10:00,a,X,buy,1,-2", "price '-2' is negative"),
        ("2026-01-15 10:00,a,X,buy,1,2.0000001", "finer than a millionth"),
        ("2026-01-15 10:00,a,X,buy,1,200,2.15", "has 7 cells where the header has 6"),
        ("2026-01-15 10:00,a,X,buy,2000000000", "between 0 and 1,000,000,000"),
        ('2026-01-15 10:00,"a,X,buy,1', "has 2 cells|is missing"),
        ("1.76849E+18,a,X,buy,1", "lost digits in a spreadsheet"),
        ("2026-01-15 10:00,a,X,buy,1,2" + " " * 300_000, "longer than 65,536"),
    ],
    ids=lambda value: value[:40],
)
def test_a_bad_row_costs_only_itself(tmp_path, row, cause):
    good = "2026-01-15 10:00,b,X,buy,1,2.1500000000000004"
    reject, *rest = read(order_file(tmp_path, good, row, good))
    assert re.match(f"rejected, line 3: .*({cause})", reject)
    assert rest == ["2026-01-15T15:00:00.000000000Z X b buy 1 2.15"] * 2


def test_a_file_that_ends_in_half_a_character(tmp_path):
    (tmp_path / "x").write_bytes(
        "ts,id,symbol,side,qty\r2026-01-15 10:00,a,X,buy,1\r".encode("utf-16") + b"0"
    )
    assert read(tmp_path / "x")[1:] == ["2026-01-15T15:00:00.000000000Z X a buy 1"]


def test_a_zip_member_with_no_name(tmp_path):
    (tmp_path / "x").write_bytes(zipped("{}").replace(b"data_2026", b"\0ata_2026"))
    assert read(tmp_path / "x") == ["rejected, line 1: type is missing"]


def test_a_file_cut_short_gives_what_it_has_and_fails(tmp_path):
    lines = "".join(f'{{"type": "clock", "ts": {10**18 + n * 7919}}}\n' for n in range(30_000))
    (tmp_path / "x.gz").write_bytes(gzip.compress(lines.encode())[:-500])
    done = onparity("replay", tmp_path / "x.gz", "--out", tmp_path, status=2)
    assert "cut short" in done.stderr
    assert json.loads((tmp_path / "summary.json").read_text())["events"] > 20_000


def test_users_text_stays_text_in_our_csv(tmp_path):
    names = {"symbol": "@SUM(A1)"}
    events = stamped([sell("=1+1", 1, 2, **names), buy('a,"b";c', 1, 2, **names)])
    run([pack(events_in(write_events(tmp_path / "x", events)))], Settings(), tmp_path)
    [trade] = rows(tmp_path / "trades.csv")
    assert (trade["contra"], trade["order"]) == ("'=1+1", 'a,"b";c')
    assert (trade["symbol"], trade["trade"]) == ("'@SUM(A1)", "'@SUM(A1)-1")


PIECES = [
    *(bytes([mark]) for mark in b',;"\n\r\0\xff-.:/ e0[{'),
    *b"1e999 NaN null +25:99 \\u0000 \\ud800".split(),
    b"9" * 30,
    "²٣".encode(),
]


@pytest.mark.parametrize("sample", TEXT_FILES, ids=lambda path: path.name)
def test_mangled_files_are_read_or_refused(tmp_path, sample):
    path, used = tmp_path / sample.name, 0
    for seed in range(int(os.environ.get("ONPARITY_FUZZ_RUNS", 150))):
        random = Random(seed)
        form = random.choice([str.encode] * 20 + list(PACKINGS.values()))
        content = bytearray(form(sample.read_text()))
        for _ in range(random.randint(1, 6)):
            at, other = random.randrange(len(content)), random.randrange(len(content))
            piece = random.choice(
                [random.choice(PIECES), random.randbytes(1), content[other : other + 9]]
            )
            content[at : at + random.choice([0, 1, 1, 4])] = piece
        path.write_bytes(content)
        with suppress(InputError):
            used += run([pack(events_in(path))], Settings(), tmp_path / "out").events
    assert used
