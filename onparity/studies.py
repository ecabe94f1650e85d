"""A replay and a comparison, from files to a folder. The command and the Python API share these."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from onparity.output.summary import Summary
from onparity.readers.events import read_events
from onparity.readers.options import ReadOptions
from onparity.running import run
from onparity.simulation.flow import Flow
from onparity_core.errors import InputError
from onparity_core.events import UNREADABLE, Input
from onparity_core.settings import Settings
from onparity_core.settings_file import Table
from onparity_core.streams.layout import PARTITIONS_AT_MOST

if TYPE_CHECKING:
    from onparity.comparing.comparison import Compared

Batches = Iterable[Sequence[Input]]


@dataclass(frozen=True)
class Inputs:
    files: Sequence[Path]
    options: ReadOptions
    home: str | None
    """As the caller gave it, if at all."""
    quotes_per_order: float | None
    """None for no synthetic orders."""
    watch: Callable[[Batches], Batches] = iter

    def read(self, settings: Settings, stack: ExitStack, out: Path | None = None) -> Batches:
        """The files' own events. A consolidated feed takes home's name if somebody chose one."""
        if not self.files:
            raise InputError("there is no input")
        chosen = self.home or settings.home != Settings().home
        options = replace(self.options, home=settings.home if chosen else None)
        return read_events(self.files, options, stack, out)

    def with_flow(self, batches: Batches, settings: Settings) -> Batches:
        if self.quotes_per_order is None:
            return batches
        return Flow(settings, self.quotes_per_order).over(batches)

    def names(self) -> list[str]:
        return ["standard input" if str(file) == "-" else file.name for file in self.files]


def replay(
    inputs: Inputs,
    settings: Settings,
    out: Path,
    partitions: int,
    services: bool,
    redis: str | None,
    report: bool,
) -> Summary:
    if not 1 <= partitions <= PARTITIONS_AT_MOST:
        raise InputError(f"partitions go from 1 to {PARTITIONS_AT_MOST}")
    with ExitStack() as stack:
        batches = inputs.watch(inputs.with_flow(inputs.read(settings, stack, out), settings))
        summary = run(batches, settings, out, partitions, services, redis)
    if report:
        from onparity.reports.pages import Origin, write_run_report

        write_run_report(out, settings, Origin(inputs.names(), inputs.quotes_per_order))
    check_usable(summary)
    return summary


def compare(
    inputs: Inputs,
    programs: Sequence[str | Path],
    vary: Mapping[str, Sequence[object]],
    config: Path | Table | None,
    seed: int | None,
    seeds: int,
    out: Path,
) -> "list[Compared]":
    from onparity.comparing import comparison
    from onparity.comparing.scenarios import scenarios_of
    from onparity.reports.pages import Origin, write_comparison_report
    from onparity.simulation.story import CONFIG

    config = config or (None if inputs.files else CONFIG)
    scenarios = scenarios_of(programs, vary, config, home=inputs.home, seed=seed)
    first = scenarios[0].settings
    out.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        events = inputs.read(first, stack) if inputs.files else comparison.simulated_quotes(first)
        compared = comparison.run_all(
            inputs.watch(events), scenarios, out, inputs.quotes_per_order, seeds
        )
    check_usable(compared[0].outcome.summary)
    comparison.write_csv(compared, out / "compare.csv")
    write_comparison_report(out, compared, Origin(inputs.names(), inputs.quotes_per_order))
    return compared


def check_usable(summary: Summary) -> None:
    for reject in summary.first_rejects:
        if reject.startswith(UNREADABLE):
            raise InputError(f"{reject.partition(': ')[2]}; the output holds what came before")
    if summary.rejects >= summary.events:
        raise InputError(": ".join(["none of the input could be used", *summary.first_rejects[:1]]))
