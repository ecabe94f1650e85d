"""`onparity trade`"""

from typing import Annotated

from typer import Argument, Option


def trade(
    strategy: Annotated[
        str, Argument(metavar="FILE[:CLASS]", help="A Python file with an onparity.Strategy.")
    ],
    url: Annotated[
        str, Option("--url", metavar="URL", help="The exchange's gateway.")
    ] = "http://127.0.0.1:8700",
    member: Annotated[
        str | None, Option(metavar="NAME", help="Who trades, if the exchange has no logins.")
    ] = None,
    seconds: Annotated[
        float | None, Option(metavar="N", help="Stop after this long.  [default: at Ctrl-C]")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="Seeds the strategy's random numbers.")] = 0,
) -> None:
    """Run a strategy against a live exchange, as a member.

    The token comes from ONPARITY_TOKEN. It starts from what the member holds. When it stops it
    takes out its quotes and orders, and prints its position in each series.
    """
    from onparity.cli import display
    from onparity.jobs import strategies as job

    positions = job.trade(job.load(strategy), url, None, member, seconds, seed)
    table = display.table("Series", "Position>")
    for symbol, position in positions.items():
        table.add_row(symbol, f"{position:+,}")
    display.console().print(table if positions else "It did not trade.")
