"""The `onparity` command. Each command imports what it needs when it runs, to start quickly."""

import io
import logging
import os
import signal
import sys
import warnings
from contextlib import nullcontext
from importlib import import_module
from typing import Annotated

import typer

from onparity.build import is_compiled
from onparity.cli.groups import with_groups
from onparity.cli.hint import hint_if_slow
from onparity_core.machine.memory import until_exit
from onparity_core.values.errors import InputError, OnparityError

HELP = "The matching core of an options exchange with a specialist and a trading crowd."
# Each is a function of that name, in a module of that name.
COMMANDS = (
    "demo",
    "replay",
    "compare",
    "allocate",
    "review",
    "top100",
    "up",
    "serve",
    "members",
    "feed",
    "trade",
    "export",
    "configure",
    "status",
    "load",
    "simulate",
    "check-nbbo",
)


def make_app(called: str = "") -> typer.Typer:
    """With only the command that is called, if one is: building the rest would slow its start."""
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback(help=HELP, invoke_without_command=True)(_version)
    for name in [called] if called in COMMANDS else COMMANDS:
        function = name.replace("-", "_")
        command = getattr(import_module(f"onparity.cli.{function}"), function)
        app.command(name, short_help=command.__doc__.partition("\n")[0])(with_groups(command))
    return app


def _version(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and the build, and exit.")
    ] = False,
) -> None:
    if version:
        print(import_module("importlib.metadata").version("onparity"))
        print("compiled" if is_compiled() else "interpreted")
        raise typer.Exit


def main() -> None:
    supervised = "ONPARITY_SUPERVISOR" in os.environ
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("onparity: %(message)s"))
    log = logging.getLogger("onparity")
    log.addHandler(handler)
    log.setLevel(logging.WARNING if supervised else logging.INFO)
    warnings.showwarning = _show_warning
    called = "".join(sys.argv[1:2])
    try:
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, _interrupt)
        with hint_if_slow(called), until_exit() if called == "replay" else nullcontext():
            make_app(called)(prog_name="onparity")
    except KeyboardInterrupt:
        # As Typer does, once the command has been built.
        sys.exit(130)
    except OnparityError as error:
        _say(error, str(error))
        # Only a supervisor needs to tell lost data from other failures.
        sys.exit(error.exit_status if supervised or isinstance(error, InputError) else 1)
    except OSError as error:
        _say(error, _message_of(error))
        sys.exit(1)


def _message_of(error: OSError) -> str:
    """One with a note is a strategy's, whose author needs its type."""
    message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    if message and not hasattr(error, "__notes__"):
        return message
    return ": ".join(filter(None, [type(error).__name__, message]))


def _say(error: Exception, message: str) -> None:
    """On one line, with any notes of where it arose."""
    line = "; ".join([message, *getattr(error, "__notes__", ())])
    printable = "".join(c if c.isprintable() else repr(c)[1:-1] for c in line)
    logging.getLogger("onparity").error("%s", printable)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    logging.getLogger("onparity").warning("%s", message)


def _interrupt(*_: object) -> None:
    """Unwinds once. A second Ctrl-C must not cut short the stopping of child processes."""
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: None)
    raise KeyboardInterrupt
