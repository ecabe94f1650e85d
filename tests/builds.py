"""Makes certain that the tests, and the commands that they start, run the build that was meant."""

import subprocess
import sysconfig
import tomllib
from importlib import import_module
from pathlib import Path

from building.hook import sources
from tests.commands import ONPARITY, ROOT

WHEEL = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"][
    "wheel"
]
PACKAGES = [ROOT / package for package in WHEEL["packages"]]


def faults_of_the_compiled_install():
    site, compiled = Path(sysconfig.get_path("platlib")), sources(ROOT, WHEEL["hooks"]["custom"])
    for package in PACKAGES:
        found = Path(import_module(package.name).__file__).parent
        if found.resolve() != (site / package.name).resolve():
            yield f"{package.name} is imported from {found}"
            continue
        for source in package.rglob("*.py"):
            module = source.relative_to(package.parent)
            if not (site / module).exists() or (site / module).read_bytes() != source.read_bytes():
                yield f"the installed {module} is out of date"
            elif source in compiled:
                name = ".".join(module.with_suffix("").parts)
                if not import_module(name).__file__.endswith(".so"):
                    yield f"{name} is not compiled"
    said = subprocess.check_output([*ONPARITY, "--version"], cwd=ROOT, text=True)
    if said.split()[1:] != ["compiled"]:
        yield f"the command's version is {said!r}"
