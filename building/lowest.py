"""Prints constraints for pip that hold each direct dependency at its lowest declared version."""

import re
import tomllib
from pathlib import Path
from typing import Any

_BOUNDED = re.compile(r"([\w.-]+)[^;]*?[>=]=\s*([\w.]+)")


def constraints(pyproject: dict[str, Any]) -> list[str]:
    """Only the tools for development may go without a lower bound."""
    listed = pyproject["tool"]["hatch"]["metadata"]["hooks"]["custom"]
    groups = {"": [*listed["everywhere"], listed["server"]]}
    pins = []
    for extra, requirements in (groups | pyproject["project"]["optional-dependencies"]).items():
        for requirement in requirements:
            if bounded := _BOUNDED.match(requirement):
                pins.append(f"{bounded[1]}=={bounded[2]}")
            elif extra != "dev":
                raise SystemExit(f"pyproject.toml gives {requirement} no lower bound")
    return pins


if __name__ == "__main__":
    print(*constraints(tomllib.loads(Path("pyproject.toml").read_text())), sep="\n")
