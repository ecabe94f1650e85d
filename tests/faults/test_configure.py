"""`configure` can be killed at any point and run again."""

import pytest

from onparity.jobs.configure import change_settings
from onparity_core.parsing.settings_file import load_settings
from onparity_core.rules.settings import Settings
from onparity_core.streams import intake
from onparity_core.streams.entries import decode_entry
from tests.faults.in_thread import found

OLD, NEW = Settings(), load_settings({"defaults": {"guarantee": 7}})


def changes_in(exchange, partition):
    entries = exchange.server.call("xrange", exchange.keys(partition)("input"))
    batches = [decode_entry(entry, "input", 0).batch for entry in entries]
    return [Settings.decode(change.settings) for batch in batches for change in batch.messages]


@pytest.mark.parametrize(
    ("then", "expected"),
    [
        ([NEW], [[NEW], [NEW]]),
        ([OLD], [[NEW, OLD], [OLD]]),
        ([NEW, NEW, OLD, NEW], [[NEW, OLD, NEW], [NEW, OLD, NEW]]),
    ],
)
def test_a_change_that_reached_one_partition_of_two(server, monkeypatch, then, expected):
    exchange, append = found(server, OLD, partitions=2), intake.append

    def append_and_die(*args, **options):
        append(*args, **options)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(intake, "append", append_and_die)
        change_settings(exchange, NEW)
    for settings in then:
        change_settings(exchange, settings)
    assert [changes_in(exchange, partition) for partition in (0, 1)] == expected
    assert exchange.settings() == then[-1]
