"""Calls a function in a process of its own: its argument on stdin, and its result on stdout.

It is no `multiprocessing` worker, since that would run a calling script again, or fork a notebook.
"""

import subprocess
import sys
from collections.abc import Callable
from pkgutil import resolve_name
from typing import TypeVar, get_type_hints

from msgspec import msgpack

from onparity_core.values.errors import OnparityError

A = TypeVar("A")
R = TypeVar("R")


def in_a_process(function: Callable[[A], R], argument: A, what: str) -> R:
    """The function's annotations say how to decode both. `what` names the work, if it fails."""
    done = subprocess.run(
        [sys.executable, "-P", "-m", __name__, f"{function.__module__}:{function.__name__}"],
        input=msgpack.encode(argument),
        capture_output=True,
    )
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise OnparityError(f"{what} failed: {cause or done.returncode}")
    result: R = msgpack.decode(done.stdout, type=get_type_hints(function)["return"])
    return result


if __name__ == "__main__":
    called = resolve_name(sys.argv[1])
    takes, *_ = get_type_hints(called).values()
    given = msgpack.decode(sys.stdin.buffer.read(), type=takes)
    sys.stdout.buffer.write(msgpack.encode(called(given)))
