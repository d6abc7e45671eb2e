"""Putting a bundle on a board, so that it always has a version that starts. docs/deployment.md has the design."""

import hashlib
import json
import logging
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from kinekit.board.link import Link, NoFirmwareError
from kinekit.board.port import Port
from kinekit.board.repl import Repl, interrupted
from kinekit.board.runtime import read_runtime
from kinekit.errors import BoardError, DisconnectedError
from kinekit.toolchain.bundle import FOLDER, STATE_FILE, Bundle, launch_state
from kinekit.toolchain.tracebacks import TAIL_BYTES, keep_maps, map_bytes, with_own_names

_START_S = 25  # three hung starts, and then the old version's
_SILENT = "it does not answer"
_HELPERS = """\
import os
def exists(path):
    try:
        return bool(os.stat(path))
    except OSError:
        return False
def remove(path):
    if os.stat(path)[0] & 0x4000:
        for name in os.listdir(path):
            remove(path + '/' + name)
        os.rmdir(path)
    else:
        os.remove(path)
def read(path, length=-1):
    if not exists(path):
        return b''
    with open(path, 'rb') as file:
        return file.read(length)
"""
_MAP_HELPERS = """\
def compiled(path):
    if os.stat(path)[0] & 0x4000:
        return [each for name in os.listdir(path) for each in compiled(path + '/' + name)]
    return [path] if path.endswith('.mpy') else []
def tail(path, length):
    with open(path, 'rb') as file:
        file.seek(max(os.stat(path)[6] - length, 0))
        return file.read()
"""

_log = logging.getLogger(__name__)


def install_and_start(
    bundle: Bundle, port: Port, on_file: Callable[[int, int], None], first: Callable[[Repl], None] = lambda repl: None
) -> None:
    """If it does not start, the last good version runs again."""
    with port.alone():
        install(bundle, port, on_file, first)
        problem = _watch_start(bundle, port)
    if problem:
        with interrupted(port) as repl:
            state = _read_state(repl)
        if state.get("current") == state.get("good") == bundle.version:
            return  # it did start, and only its word of that was lost
        outcome = "The last good version is running again." if state.get("good") else "Correct that, and deploy again."
        # The launcher has noted `repr(error)`. The traceback of that error, if it was heard, also has the place.
        failure = state.get("failure") or problem
        cause = (
            problem if problem.startswith(failure.partition("(")[0]) else with_own_names(failure, bundle.files.values())
        )
        raise BoardError(f"The new version did not start: {cause}. {outcome}")


def install(
    bundle: Bundle,
    port: Port,
    on_file: Callable[[int, int], None] = lambda done, total: None,
    first: Callable[[Repl], None] = lambda repl: None,
) -> None:
    """`first` has the board before anything on it is changed."""
    with port.alone(), interrupted(port) as repl:
        read_runtime(repl).require_support(bundle.architecture, bundle.uses_usb)
        first(repl)
        state = _read_state(repl)
        good = state.get("good")
        if good and state.get("current") != good:
            _write_state(repl, good, good)  # the version on trial is about to be removed
        repl.run(f"exists({FOLDER!r}) or os.mkdir({FOLDER!r})")
        # A version of the same name may be running, so its files are only ever replaced whole.
        keep = [good, bundle.version, PurePosixPath(STATE_FILE).name]
        repl.run(f"for name in os.listdir({FOLDER!r}):\n if name not in {keep!r}: remove('{FOLDER}/' + name)")
        files = {f"{FOLDER}/{bundle.version}/{name}": content for name, content in bundle.files.items()}
        folders = sorted({str(folder) for path in files for folder in PurePosixPath(path).parents[:-1]})
        repl.run(f"for folder in {folders!r}: exists(folder) or os.mkdir(folder)")
        for done, (path, content) in enumerate(files.items()):
            on_file(done, len(files))
            _put(repl, path, content, f"{FOLDER}/{good}/{path.split('/', 2)[2]}" if good else None)
        _write_state(repl, bundle.version, good)
        _keep_foreign_main(repl, bundle)
        _put(repl, "main.py", bundle.main, None)


def current_version(repl: Repl) -> str | None:
    return _read_state(repl).get("current")


def fetch_maps(repl: Repl) -> None:
    """Keep the source maps of the versions on the board, which another computer may have built."""
    repl.run(_HELPERS + _MAP_HELPERS)
    for path in repl.evaluate(f"compiled({FOLDER!r}) if exists({FOLDER!r}) else []"):
        if length := map_bytes(repl.evaluate(f"tail({path!r}, {TAIL_BYTES})")):
            keep_maps([repl.evaluate(f"tail({path!r}, {length})")])


def remove_folder(repl: Repl, path: str) -> None:
    repl.run(f"{_HELPERS}exists({path!r}) and remove({path!r})")


def _put(repl: Repl, path: str, content: bytes, twin: str | None) -> None:
    """`twin` may already hold the same bytes, and copying on the board is far quicker than sending."""
    digest = hashlib.sha256(content).digest()
    for source in filter(None, (path, twin)):
        if repl.evaluate(f"exists({source!r})") and repl.sha256(source) == digest:
            if source != path:
                repl.replace_file(path, content, copy_of=source)
            return
    repl.replace_file(path, content)


def _read_state(repl: Repl) -> dict[str, Any]:
    repl.run(_HELPERS)
    try:
        return dict(json.loads(repl.evaluate(f"read({STATE_FILE!r})")))
    except (ValueError, TypeError):
        return {}


def _write_state(repl: Repl, current: str, good: str | None) -> None:
    repl.replace_file(STATE_FILE, launch_state(current, good))


def _keep_foreign_main(repl: Repl, bundle: Bundle) -> None:
    mark = bundle.main.splitlines()[0]
    if repl.evaluate(f"read('main.py', {len(mark)})") in (b"", mark):
        return
    taken = repl.evaluate("os.listdir()")
    backup = next(name for number in range(1, len(taken) + 2) if (name := f"main.{number}.bak") not in taken)
    repl.replace_file(backup, repl.evaluate("read('main.py')"), copy_of="main.py")
    _log.warning("The board had a main.py of its own. It is kept there as %s.", backup)


def _watch_start(bundle: Bundle, port: Port) -> str | None:
    """What went wrong, if the new version does not get through its trial."""
    until_s = port.now_s() + _START_S
    error = ""
    while port.now_s() < until_s:
        try:
            with Link(port) as link:
                if link.settings["version"] != bundle.version:
                    return error or link.first_error or _SILENT
                if any(link.health.has_started for _ in link.frames(_START_S, log_troubles=False)):
                    return None
        except (NoFirmwareError, DisconnectedError):
            error = error or port.last_error
    return error or _SILENT
