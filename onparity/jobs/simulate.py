"""The demo's simulated market, as JSON Lines."""

import time
from collections.abc import Iterator

from onparity.simulation import story
from onparity.simulation.jsonl import as_json_lines
from onparity.simulation.market import OPENING, SimulatedMarket
from onparity_core.parsing.settings_file import load_settings


def simulated_lines(
    seconds: float,
    story_seconds: float,
    rate: int,
    series: int,
    markets: int,
    seed: int,
    live: bool,
) -> Iterator[bytes]:
    """A tenth of a second at a time. If `live`, at the present time and each when it is due."""
    start = time.time_ns() if live else OPENING
    market = SimulatedMarket(seed, series, markets, start, rate, live=live)
    # No run makes an order each microsecond, so one that starts later repeats none of its ids.
    ids_after = start // 1000 if live else 0
    settings = load_settings(story.CONFIG, seed=seed)
    beats = story.tell(settings, market, seconds, story_seconds, ids_after)
    return map(as_json_lines, story.in_real_time(beats) if live else beats)
