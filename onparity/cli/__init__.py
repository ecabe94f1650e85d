"""The `onparity` command. Each command imports what it needs when it runs, to start quickly."""

import io
import logging
import os
import signal
import sys

import typer

from onparity.cli import allocate, checking, demo, live, load, operating, replay, review
from onparity.cli.options import with_groups
from onparity_core.errors import InputError, OnparityError

app = typer.Typer(
    name="onparity",
    help="The matching core of an options exchange with a specialist and a trading crowd.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
COMMANDS = (
    demo.demo,
    replay.replay,
    allocate.allocate,
    review.review,
    review.top100,
    operating.up,
    live.serve,
    live.feed,
    live.export,
    operating.configure,
    operating.status,
    load.load,
    demo.simulate,
    checking.check_nbbo,
)
for command in COMMANDS:
    app.command()(with_groups(command))


def main() -> None:
    supervised = "ONPARITY_SUPERVISOR" in os.environ
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("onparity: %(message)s"))
    log = logging.getLogger("onparity")
    log.addHandler(handler)
    log.setLevel(logging.WARNING if supervised else logging.INFO)
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, _interrupt)
    try:
        app(prog_name="onparity")
    except OnparityError as error:
        log.error("%s", "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(error)))
        # Only a supervisor needs to tell lost data from other failures.
        sys.exit(error.exit_status if supervised or isinstance(error, InputError) else 1)
    except OSError as error:
        log.error("%s", f"{error.filename}: {error.strerror}" if error.filename else error)
        sys.exit(1)


def _interrupt(*_: object) -> None:
    """Unwinds once. A second Ctrl-C must not cut short the stopping of child processes."""
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: None)
    raise KeyboardInterrupt
