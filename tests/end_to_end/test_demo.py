import os
import pty
import signal
import subprocess
import sys

import pytest

from tests.commands import descendants, eventually, onparity, processes, rows, started


def test_the_demo_tells_its_story_and_ends_by_itself(tmp_path):
    done = onparity("demo", "--port", 0, "--seconds", 4, "--out", tmp_path)
    for words in (
        "/#token=",
        "The opening traded",
        "Latest step-up",
        "The wheel",
        "CBOE excluded",
        "CBOE restored",
        "against 10%",
    ):
        assert words in done.stdout
    assert {row["method"] for row in rows(tmp_path / "trades.csv")} >= {
        "opening",
        "auto",
        "step_up",
    }


@pytest.mark.slow
def test_every_screen_of_the_demo_fits_80_by_24():
    ours, theirs = pty.openpty()
    size, printed = {"COLUMNS": "80", "LINES": "24", "TERM": "xterm"}, b""
    with started("demo", "--port", 0, "--seconds", 4, env=size, stdout=theirs):
        os.close(theirs)
        while b"The demo is over" not in printed:
            printed += os.read(ours, 65536)
    os.close(ours)
    # Each screen begins by wiping the one before.
    screens = [each for each in printed.decode().split("\r\x1b[2K") if " s left." in each]
    assert "SPEC" in screens[-1] and "Latest step-up" in screens[-1]
    assert max(each.count("\n") for each in screens) < 23
    assert not any("..." in each for each in screens)


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 0), (signal.SIGKILL, -9)])
def test_however_the_demo_ends_it_leaves_no_process(stop, status):
    with started("demo", "--port", 0, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as demo:
        eventually(lambda: any("serve gateway" in a for a in descendants(demo.pid).values()))
        children = descendants(demo.pid)
        demo.send_signal(stop)
        assert demo.wait(30) == status
        eventually(lambda: not children.keys() & processes().keys(), 20)
        assert "Traceback" not in demo.stderr.read()


def test_a_process_that_is_stopped_while_it_starts_says_nothing():
    program = (
        "import signal, onparity.cli as cli\n"
        "cli.make_app = lambda called: signal.raise_signal(signal.SIGTERM)\n"
        "cli.main()"
    )
    done = subprocess.run([sys.executable, "-P", "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "")
