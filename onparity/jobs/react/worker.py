"""Plays worlds, in a process for each core. As a process: worlds on stdin, results on stdout."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import msgspec

from onparity.jobs.react.world import Played, World, play
from onparity_core.values.errors import OnparityError

DAYS_WORTH_A_PROCESS = 100


def play_all(worlds: list[World]) -> list[Played]:
    """A world depends on nothing outside it, so how they are dealt out changes no result."""
    days = sum(world.assumed.days for world in worlds)
    processes = min(os.cpu_count() or 1, len(worlds), days // DAYS_WORTH_A_PROCESS)
    if processes <= 1:
        return [play(world) for world in worlds]
    with ThreadPoolExecutor(processes) as pool:
        hands = list(pool.map(_play_apart, (worlds[n::processes] for n in range(processes))))
    return [hands[n % processes][n // processes] for n in range(len(worlds))]


def _play_apart(worlds: list[World]) -> list[Played]:
    done = subprocess.run(
        [sys.executable, "-P", "-m", __name__],
        input=msgspec.msgpack.encode(worlds),
        capture_output=True,
    )
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise OnparityError(f"a run of the model failed: {cause or done.returncode}")
    return msgspec.msgpack.decode(done.stdout, type=list[Played])


if __name__ == "__main__":
    dealt = msgspec.msgpack.decode(sys.stdin.buffer.read(), type=list[World])
    sys.stdout.buffer.write(msgspec.msgpack.encode([play(world) for world in dealt]))
