"""How the build is chosen and made, and how a user learns which one is running."""

import logging
import time
import zipfile
from importlib.metadata import version

import pytest
from hatchling.builders.wheel import WheelBuilder

from building import hook
from onparity.build import is_compiled
from onparity.cli import hint
from tests.builds import PACKAGES, faults_of_the_compiled_install
from tests.commands import ROOT, eventually, onparity

PROJECT = """
[project]
name = "sample"
version = "1"
[tool.hatch.build.targets.wheel]
packages = ["shared/sample"]
dev-mode-dirs = ["shared"]
[tool.hatch.build.targets.wheel.hooks.custom]
path = "building/hook.py"
compile = ["shared/sample/*.py"]
except = []
compiler-requires = ["mypy"]
[tool.mypy]
"""


@pytest.fixture(autouse=True)
def nothing_forced(monkeypatch):
    monkeypatch.delenv("ONPARITY_BUILD", raising=False)


@pytest.fixture
def project(tmp_path):
    """With our hook, and a module that mypyc refuses."""
    (tmp_path / "pyproject.toml").write_text(PROJECT)
    (tmp_path / "building").symlink_to(ROOT / "building")
    (tmp_path / "shared/sample").mkdir(parents=True)
    (tmp_path / "shared/sample/__init__.py").touch()
    (tmp_path / "shared/sample/wrong.py").write_text("size: int = 'ten'\n")
    return tmp_path


def wheel_of(project, kind):
    [path] = WheelBuilder(str(project)).build(directory=str(project / "dist"), versions=[kind])
    return path


# `true` and `false` stand in for a compiler that works and for one that does not.
@pytest.mark.parametrize(
    ("asked", "compiler", "compiles"),
    [
        ("", "true", True),
        ("", "false", False),
        ("", "no-such-compiler", False),
        ("compiled", "true", True),
        ("interpreted", "true", False),
    ],
)
def test_it_compiles_where_it_can_unless_told_not_to(monkeypatch, asked, compiler, compiles):
    monkeypatch.setenv("ONPARITY_BUILD", asked)
    monkeypatch.setenv("CC", compiler)
    assert hook.should_compile() is compiles


def test_a_compiler_without_pythons_headers_is_no_use(monkeypatch, tmp_path):
    monkeypatch.setattr(hook.sysconfig, "get_path", lambda _: str(tmp_path))
    assert not hook.should_compile()


@pytest.mark.parametrize(
    ("asked", "complaint"), [("compiled", "no working C compiler"), ("1", "takes compiled or")]
)
def test_a_build_that_cannot_be_had_is_refused(monkeypatch, asked, complaint):
    monkeypatch.setenv("ONPARITY_BUILD", asked)
    monkeypatch.setenv("CC", "false")
    with pytest.raises(hook.BuildError, match=complaint):
        hook.should_compile()


def test_the_modules_are_the_globs_less_the_exceptions(project):
    (project / "shared/sample/right.py").touch()
    listed = {"compile": ["shared/**/*.py"], "except": ["shared/sample/wrong.py"]}
    assert hook.sources(project, listed) == [project / "shared/sample/right.py"]
    with pytest.raises(hook.BuildError, match="moved"):
        hook.sources(project, listed | {"except": ["shared/sample/moved.py"]})


def test_without_a_compiler_the_wheel_is_pure(project, monkeypatch):
    monkeypatch.setenv("CC", "false")
    assert WheelBuilder(str(project)).config.dependencies == []
    with zipfile.ZipFile(path := wheel_of(project, "standard")) as wheel:
        assert path.endswith("none-any.whl") and "sample/wrong.py" in wheel.namelist()


def test_an_editable_install_never_compiles(project, monkeypatch):
    monkeypatch.setenv("ONPARITY_BUILD", "compiled")
    monkeypatch.setenv("CC", "true")
    assert wheel_of(project, "editable").endswith("none-any.whl")


def test_source_that_mypyc_refuses_stops_the_build(project, monkeypatch, capfd):
    monkeypatch.setenv("CC", "true")
    with pytest.raises(Exception, match="compiling failed"):
        wheel_of(project, "standard")
    assert "sample/wrong.py:1: error" in "".join(capfd.readouterr())


def test_no_extension_lies_beside_the_source():
    assert [path for package in PACKAGES for path in package.rglob("*.so")] == []


def test_the_source_tree_does_not_pass_for_the_compiled_install():
    assert any(faults_of_the_compiled_install()) is not is_compiled()


def test_the_version_is_followed_by_the_build():
    build = "compiled" if is_compiled() else "interpreted"
    assert onparity("--version").stdout.splitlines() == [version("onparity"), build]


@pytest.mark.parametrize(
    ("command", "compiled", "after_s", "hints"),
    [
        ("replay", False, 0, 1),
        ("replay", False, 60, 0),
        ("replay", True, 0, 0),
        ("serve", False, 0, 0),
        ("export", False, 0, 0),
    ],
)
def test_only_a_long_interpreted_run_hints(monkeypatch, caplog, command, compiled, after_s, hints):
    monkeypatch.setattr(hint, "is_compiled", lambda: compiled)
    monkeypatch.setattr(hint, "AFTER_S", after_s)
    with caplog.at_level(logging.INFO, "onparity"), hint.hint_if_slow(command):
        time.sleep(0.1)
        eventually(lambda: len(caplog.messages) >= hints)
    assert caplog.messages == [hint.HINT] * hints
