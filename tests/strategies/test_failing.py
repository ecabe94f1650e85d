"""A strategy that stops a run makes it fail, and says where."""

import sys

import pytest

from onparity import Strategy, replay
from onparity.cli import _message_of
from onparity.strategies.loading import load
from tests.commands import EXAMPLE


class Exits(Strategy):
    def on_trade(self, trade):
        sys.exit()


class BreaksAPipe(Strategy):
    def on_trade(self, trade):
        raise BrokenPipeError


def test_an_exit_in_a_callback_is_a_failure():
    with pytest.raises(RuntimeError, match=r"called sys\.exit\(\)") as raised:
        replay(EXAMPLE, strategies={"X": Exits})
    assert raised.value.__notes__[0].startswith("in X's on_trade, line ")


@pytest.mark.parametrize(
    "text", ["sys.exit(0)", "class X(onparity.Strategy):\n def __init__(self): sys.exit(0)"]
)
def test_an_exit_while_loading_is_a_failure(text, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (file := tmp_path / "exits.py").write_text(f"import onparity, sys\n{text}")
    with pytest.raises(RuntimeError, match=r"called sys\.exit\(0\)"):
        load(str(file))


def test_a_command_names_the_type_of_a_strategys_os_error():
    with pytest.raises(BrokenPipeError) as raised:
        replay(EXAMPLE, strategies={"X": BreaksAPipe})
    assert _message_of(raised.value) == "BrokenPipeError"
    assert _message_of(FileNotFoundError(2, "No such file", "a.csv")) == "a.csv: No such file"
