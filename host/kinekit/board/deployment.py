"""Putting a bundle on a board. The old version stays until the new one is there whole."""

import hashlib
import logging
from collections.abc import Callable
from pathlib import PurePosixPath

from kinekit.board.bundle import FOLDER, Bundle, build
from kinekit.board.link import Link
from kinekit.board.port import Port
from kinekit.board.repl import Repl, interrupted
from kinekit.board.runtime import read_runtime
from kinekit.errors import BoardError
from kinekit.project import Project

_STAGING = f"{FOLDER}.new"
_HELPERS = """\
import os
def exists(path):
    try:
        return bool(os.stat(path))
    except OSError:
        return False
def remove(path):
    if exists(path):
        if os.stat(path)[0] & 0x4000:
            for name in os.listdir(path):
                remove(path + '/' + name)
            os.rmdir(path)
        else:
            os.remove(path)
"""

_log = logging.getLogger(__name__)


def deploy(project: Project, port: Port, on_file: Callable[[int, int], None] = lambda done, total: None) -> Bundle:
    """Install the project's app and model, and see it start."""
    bundle = build(project, port.architecture)
    install(bundle, port, on_file)
    with Link(port):
        return bundle


def install(bundle: Bundle, port: Port, on_file: Callable[[int, int], None] = lambda done, total: None) -> None:
    with interrupted(port) as repl:
        read_runtime(repl).require_support(bundle.architecture)
        repl.run(_HELPERS)
        repl.run(f"remove({_STAGING!r})")
        files = {f"{_STAGING}/{name}": content for name, content in {**bundle.files, "main.py": bundle.main}.items()}
        folders = sorted({str(folder) for path in files for folder in PurePosixPath(path).parents[:-1]})
        repl.run(f"for folder in {folders!r}: os.mkdir(folder)")
        for done, (path, content) in enumerate(files.items()):
            on_file(done, len(files))
            repl.write_file(path, content)
            if repl.sha256(path) != hashlib.sha256(content).digest():
                raise BoardError(f"{path} was damaged on its way to the board. Check the cable, and deploy again.")
        _keep_foreign_main(repl, bundle)
        repl.run(f"remove({FOLDER!r})\nos.rename({_STAGING!r}, {FOLDER!r})\nos.rename('{FOLDER}/main.py', 'main.py')")


def _keep_foreign_main(repl: Repl, bundle: Bundle) -> None:
    mark = bundle.main.splitlines()[0]
    if not repl.evaluate(f"exists('main.py') and open('main.py', 'rb').read({len(mark)}) != {mark!r}"):
        return
    taken = repl.evaluate("os.listdir()")
    backup = next(name for number in range(1, len(taken) + 2) if (name := f"main.{number}.bak") not in taken)
    repl.run(f"os.rename('main.py', {backup!r})")
    _log.warning("The board had a main.py of its own. It is kept there as %s.", backup)
