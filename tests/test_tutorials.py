"""Follows each tutorial from top to bottom, as its reader would."""

import os
import re
import shlex
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from onparity.live.child import free_port
from tests.commands import ROOT, started

TUTORIALS = sorted((ROOT / "docs" / "tutorials").glob("*.md"))
BLOCK = re.compile(r"(?:`(\w+\.py)`:\n\n)?```(\w+)\n(.*?)```", re.S)
COMMAND = re.compile(r"^\$ (.*\n(?:    .*\n)*)((?:[^$].*\n)*)", re.M)
DONE = "-- done with status"
LOOKS = re.compile(r"cut |curl (?!.* -d )", re.S)
"""Commands that change nothing, and that a person would not type before the answer is there."""


class Reader:
    """Has a shell, a second terminal for the exchange, and a Python prompt."""

    def __init__(self, stack):
        self.second_terminal = stack.enter_context(ExitStack())
        self.ports = {"8700": str(free_port()), "9878": str(free_port())}
        self.names = {}
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        env = os.environ | {"PATH": path, "no_proxy": "127.0.0.1"}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.shell = stack.enter_context(subprocess.Popen("bash", text=True, env=env, **pipes))

    def follow(self, command, shown):
        for usual, free in self.ports.items():
            command = command.replace(usual, free)
        if "fix_client.py" in command:
            command = f"{command.rstrip()} --port {self.ports['9878']} --quiet-seconds 2"
        if command.startswith("onparity up "):
            self.start_exchange(shlex.split(command)[1:])
            return
        wanted = re.compile(".*".join(map(re.escape, plain(shown).split("..."))))
        deadline = time.monotonic() + (30 if LOOKS.match(command) else 0)
        while not wanted.fullmatch(printed := plain(self.run(command))):
            assert time.monotonic() < deadline, f"{command}printed {printed}"
            time.sleep(0.1)

    def run(self, command):
        self.shell.stdin.write(f"{command}\nprintf '\\n%s %s\\n' '{DONE}' $?\n")
        self.shell.stdin.flush()
        lines = []
        while not (line := self.shell.stdout.readline()).startswith(DONE):
            assert line, f"{command} ended the shell"
            lines.append(line)
        assert line.split()[-1] == "0", command
        return "".join(lines)

    def start_exchange(self, arguments):
        self.second_terminal.close()
        ports = "--port", self.ports["8700"], "--redis-port", free_port()
        up = self.second_terminal.enter_context(started(*arguments, *ports, stdout=subprocess.PIPE))
        assert up.stdout.readline().startswith("Redis:")


def plain(text):
    return " ".join(text.replace("─", "").split())


def case_of(page):
    is_slow = "--react" in page.read_text()
    return pytest.param(page, id=page.stem, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.parametrize("page", list(map(case_of, TUTORIALS)))
def test_a_tutorial(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    blocks = BLOCK.findall(page.read_text())
    assert len(blocks) > 3
    with ExitStack() as stack:
        reader = Reader(stack)
        for file, language, text in blocks:
            if file:
                Path(file).write_text(text)
            elif language == "python":
                exec(text, reader.names)
            else:
                assert language == "console" and text.startswith("$ ")
                for command, shown in COMMAND.findall(text):
                    reader.follow(command, shown)


def test_the_readme_sends_readers_to_each_of_them():
    linked = re.findall(r"docs/tutorials/(\w+\.md)", (ROOT / "README.md").read_text())
    assert set(linked) == {page.name for page in TUTORIALS}
