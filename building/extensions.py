"""Compiles modules with mypyc: `extensions.py OUT FILE...`, in the folder that the hook stages."""

import os
import sys

from mypyc.build import mypycify
from setuptools import setup

# `make lint` judges the whole source. Here most libraries are absent, or of any release.
MYPY_FLAGS = [
    "--config-file=mypy.toml",
    "--follow-imports=silent",
    "--no-warn-return-any",
    "--no-warn-unused-ignores",
    "--no-warn-unused-configs",
]

C_FLAGS = [
    # A newer compiler's new warning about generated C is no reason to refuse an install.
    "-Wno-error",
    # Or else no function of the library is inlined into another, and each call goes by a table.
    "-fvisibility=hidden",
]

if __name__ == "__main__":
    out, *files = sys.argv[1:]
    # One group, so that calls between the modules are native. Its library is onparity__mypyc.
    extensions = mypycify(
        [*MYPY_FLAGS, *files], group_name="onparity", debug_level="0", opt_level="2"
    )
    for extension in extensions:
        extension.extra_compile_args = [*extension.extra_compile_args, *C_FLAGS]
    setup(
        name="onparity",
        packages=[],
        ext_modules=extensions,
        script_args=["--quiet", "build_ext", f"--build-lib={out}", f"-j{os.cpu_count() or 1}"],
    )
