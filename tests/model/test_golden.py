"""Wild inputs give the very bytes that they gave when `golden.txt` was recorded."""

from pathlib import Path

import pytest

from tests.format.stored import first_columns
from tests.model import golden

SEEDS = range(12)
RECORDED = (Path(__file__).parent / "golden.txt").read_text().splitlines()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_output_is_as_recorded(tmp_path, seed):
    golden.run(seed, tmp_path)
    recorded = [line for line in RECORDED if line.startswith(f"{seed} ")]
    assert golden.digests(seed, tmp_path) == recorded


def test_only_added_columns_are_left_out_of_a_digest():
    table = b'a,b\n"1,""x""\n",\n,2\r\n'
    assert first_columns(table, 2) == table
    assert first_columns(b'a,b,c\n"1,""x""\n",,"3,4"\n,"2",\n', 2) == b'a,b\n"1,""x""\n",\n,"2"\n'
