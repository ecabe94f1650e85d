"""`onparity allocate`"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from onparity.cli.options import Config
from onparity_core.parsing.settings_file import load_settings
from onparity_core.rules.programs import Rounding
from onparity_core.values.errors import BadValueError, InputError

if TYPE_CHECKING:
    from onparity.jobs.allocate import Answer


def _each(who: str) -> Any:
    return Option(metavar="SIZE", help=f"{who} Repeat it for more.")


@dataclass
class CrowdFlags:
    booked: Annotated[list[int] | None, _each("A customer on the specialist's book.")] = None
    customer: Annotated[list[int] | None, _each("A customer in the crowd.")] = None
    specialist: Annotated[
        int | None, Option(metavar="SIZE", help="0 for none.  [default: the whole order]")
    ] = None
    declines: Annotated[
        bool, Option("--declines", help="The specialist declines the entitlement.")
    ] = False
    closing: Annotated[list[int] | None, _each("A trader closing in person.")] = None
    trader: Annotated[list[int] | None, _each("A trader with a size.")] = None
    traders: Annotated[
        int, Option(min=0, max=10_000, metavar="N", help="Traders who would each take it all.")
    ] = 0
    firm: Annotated[list[int] | None, _each("Another broker-dealer.")] = None
    facilitator: Annotated[
        int | None, Option(metavar="SIZE", help="The order's own firm, facilitating it.")
    ] = None
    initiator: Annotated[
        bool,
        Option("--initiator", help="Divide as an auction does, with the firm that brought it."),
    ] = False
    directed_to: Annotated[
        str | None, Option(metavar="ID", help="To whom the order is directed, such as T1.")
    ] = None
    first: Annotated[
        str | None, Option(metavar="ID", help="Who was first at the price, such as T1.")
    ] = None

    def crowd(self) -> list[dict[str, Any]]:
        """In the order of these flags, which is taken for their order in time."""
        kinds: tuple[tuple[str, str, list[Any] | None], ...] = (
            ("B", "booked", self.booked),
            ("C", "customer", self.customer),
            ("S", "specialist", [self.specialist] if self.specialist != 0 else []),
            ("K", "trader", self.closing),
            ("T", "trader", [*(self.trader or ()), *[None] * self.traders]),
            ("F", "firm", self.firm),
            ("X", "facilitator", [self.facilitator] if self.facilitator else []),
            ("I", "initiator", [None] * self.initiator),
        )
        crowd = [
            {
                "id": (name := letter if letter in "SXI" else f"{letter}{number}"),
                "role": role,
                "size": size,
                "closing": letter == "K",
                "first": name == self.first,
                "declines": self.declines,
            }
            for letter, role, sizes in kinds
            for number, size in enumerate(sizes or (), 1)
        ]
        if self.first and not any(who["first"] for who in crowd):
            raise InputError(f"--first takes one of {', '.join(who['id'] for who in crowd)}")
        return crowd


def allocate(
    crowd: CrowdFlags,
    file: Annotated[
        Path | None, Argument(help="Questions as JSON Lines.  [default: standard input]")
    ] = None,
    explain: Annotated[
        bool, Option("--explain", help="Show each step, with its arithmetic and its rule.")
    ] = False,
    qty: Annotated[
        int | None, Option(metavar="N", help="Ask one question with flags: the order's size.")
    ] = None,
    program: Annotated[
        str | None, Option(metavar="NAME", help="For questions that name none.")
    ] = None,
    rounding: Annotated[Rounding | None, Option(help="Of the entitlement.")] = None,
    config: Config = None,
) -> None:
    """Divide an order among those at one price, and print {"id": contracts}.

    \b
    With flags:
      onparity allocate --qty 525 --program phlx-80 --customer 250 --traders 5 --explain
    Or one question to a line:
      {"program": "amex", "qty": 100, "crowd": [{"id": "S", "role": "specialist"},
       {"id": "T1", "role": "trader", "size": 50}]}
    """
    from onparity.jobs.allocate import answer, answers_in

    settings = load_settings(config, program=program, rounding=rounding)
    if qty is None:
        if crowd != CrowdFlags():
            raise InputError("a question asked with flags needs --qty")
        answers = answers_in(file or Path("-"), settings)
    elif file:
        raise InputError("give either a file or --qty, not both")
    else:
        try:
            question = {"qty": qty, "crowd": crowd.crowd(), "directed_to": crowd.directed_to}
            answers = iter([answer(question, settings)])
        except BadValueError as error:
            raise InputError(str(error)) from None
    for each in answers:
        if explain:
            _explain(each)
        print(
            json.dumps(each.contracts), end="\n\n" if explain and qty is None else "\n", flush=True
        )


def _explain(answer: "Answer") -> None:
    from onparity.cli import display

    title = f"{answer.qty:,} contracts under {answer.program}"
    steps = display.table("Rule", "Step", "Arithmetic", "Contracts", "Left>", title=title)
    for step in answer.steps:
        given = ", ".join(f"{name} {qty}" for name, qty in step.contracts.items())
        steps.add_row(step.rule, step.step, step.arithmetic, given or "none", str(step.left))
    display.console().print(steps)
