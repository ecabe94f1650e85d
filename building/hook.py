"""Hatchling's hook: chooses the build, and puts the compiled modules in the wheel.

It compiles a copy in a temporary folder, since an extension beside its source is imported in its
place, however old it is.
"""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

NO_COMPILER = "there is no working C compiler with Python's headers"


class BuildError(Exception):
    pass


class MypycHook(BuildHookInterface[Any]):
    _stage: TemporaryDirectory[str] | None = None

    def dependencies(self) -> list[str]:
        return list(self.config["compiler-requires"]) if should_compile() else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        if not should_compile():
            self.app.display_warning("onparity: building the plain source, which runs interpreted")
            return
        self._stage = TemporaryDirectory(prefix="onparity-build-")
        root, stage = Path(self.root), Path(self._stage.name)
        built = _compile(root, self.build_config.packages, sources(root, self.config), stage)
        build_data["force_include"] |= {
            str(path): path.relative_to(built).as_posix() for path in built.rglob("*.so")
        }
        build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self._stage:
            self._stage.cleanup()


def should_compile() -> bool:
    asked = os.environ.get("ONPARITY_BUILD", "")
    if asked not in ("", "compiled", "interpreted"):
        raise BuildError(f"ONPARITY_BUILD is {asked!r}, and takes compiled or interpreted")
    if asked == "interpreted":
        return False
    fault = compiler_fault()
    if fault and asked:
        raise BuildError(f"ONPARITY_BUILD is compiled, but {NO_COMPILER}: {fault}")
    return not fault


def compiler_fault() -> str | None:
    """What stops the compiler that setuptools would choose from building against Python.h."""
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    headers = [f"-I{sysconfig.get_path(name)}" for name in ("include", "platinclude")]
    with TemporaryDirectory() as scratch:
        probe = Path(scratch, "probe.c")
        probe.write_text("#include <Python.h>\nint main(void) { return 0; }\n")
        command = [*compiler, *headers, str(probe), "-o", str(probe.with_suffix(""))]
        try:
            done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        except OSError as error:
            return str(error)
    return (done.stderr.strip() or f"{compiler[0]} failed") if done.returncode else None


def sources(root: Path, config: Mapping[str, Any]) -> list[Path]:
    """The files to compile. A package's `__init__.py` only gathers names, and is left as it is."""
    chosen = _matching(root, config["compile"]) - _matching(root, config["except"])
    return sorted(path for path in chosen if path.name != "__init__.py")


def _matching(root: Path, globs: Iterable[str]) -> set[Path]:
    found: set[Path] = set()
    for glob in globs:
        paths = {path for path in root.glob(glob) if path.suffix == ".py"}
        if not paths:
            raise BuildError(f"pyproject.toml lists {glob}, which matches no module")
        found |= paths
    return found


def _compile(root: Path, packages: Iterable[str], files: list[Path], stage: Path) -> Path:
    """Lays the packages side by side, as they are once installed. Gives the extensions' folder."""
    modules: list[Path] = []
    for package in (root / each for each in packages):
        shutil.copytree(package, stage / package.name, ignore=shutil.ignore_patterns("__pycache__"))
        modules += [path.relative_to(package.parent) for path in files if package in path.parents]
    shutil.copy(root / "pyproject.toml", stage / "mypy.toml")
    script, built = root / "building" / "extensions.py", stage / "built"
    if subprocess.run([sys.executable, script, built, *modules], cwd=stage).returncode:
        raise BuildError(
            "compiling failed, as shown above. ONPARITY_BUILD=interpreted installs the plain source"
        )
    return built
