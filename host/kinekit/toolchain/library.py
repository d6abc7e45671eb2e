"""The sensor driver and the orientation filter alone, as a package that `mip` installs."""

import json
from importlib.metadata import version
from pathlib import Path

from kinekit.files.outputs import COMPILED, write_output
from kinekit.toolchain.bundle import separate_modules, stock_modules
from kinekit.toolchain.compiler import MPY_VERSION
from kinekit.toolchain.tracebacks import keep_maps


def write_library(folder: Path, architecture: str, stock: bool = False) -> Path:
    """Returns its package.json. mip cannot choose an architecture, so each has a folder, and the user names it."""
    folder /= "{}.{}-{}".format(*MPY_VERSION, architecture)
    files = (stock_modules if stock else separate_modules)(architecture, "kinekit_fw.imu")
    keep_maps(files.values())
    for name, content in files.items():
        write_output(folder / name, content, COMPILED)
    package = {"version": version("kinekit"), "urls": [[name, name] for name in files], "deps": []}
    write_output(folder / "package.json", json.dumps(package, indent=1) + "\n", COMPILED)
    return folder / "package.json"
