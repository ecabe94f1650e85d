"""The time and peak memory of a whole process."""

import subprocess
import sys
from functools import partial

# A child's peak memory starts at its parent's, so a small process stands between.
_BETWEEN = (
    "import resource, subprocess, sys, time;"
    "began = time.perf_counter();"
    "status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL);"
    "print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss);"
    "sys.exit(status)"
)
_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


def whole_process(command, env=None):
    between = [sys.executable, "-S", "-c", _BETWEEN]
    done = subprocess.run([*between, *command], env=env, capture_output=True, text=True)
    assert not done.returncode, f"{' '.join(map(str, command))} failed:\n{done.stderr}"
    seconds, peak = map(float, done.stdout.split())
    return {"s": seconds, "MB": peak / _MEGABYTE}


def replays(builds, folder, *arguments):
    """A measure of `onparity replay` for each build, which writes under its name in the folder."""
    return {
        build.name: partial(
            whole_process,
            build.command("replay", *arguments, "--out", folder / build.name),
            build.environment(),
        )
        for build in builds
    }
