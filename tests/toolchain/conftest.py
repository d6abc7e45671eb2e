import platform
import shutil
import subprocess
import sys

import pytest

import kinekit_fw.parts
from kinekit.simulation.runtimes import has_micropython
from kinekit.toolchain.bundle import make_bundle, part
from kinekit.toolchain.linking import modules
from kinekit.toolchain.tracebacks import restored

START = """\
import sys
from kinekit_fw.parts import find, shed

class Rig:
    def make(self, name):
        return find(name)(self)

def build(names):
    rig = Rig()
    stages = [rig.make(name) for name in names]
    shed()
    return stages

def _show(step, number):
    try:
        print(step(number))
    except Exception as error:
        sys.print_exception(error)

def run(names, script):
    try:
        stages = build(names)
    except (ZeroDivisionError, AttributeError) as error:
        return sys.print_exception(error)
    for number in range(3):
        for stage in stages:
            _show(stage.step, number)
            if script:
                _show(lambda number: __import__(script).update(stage, number), number)
"""


class Firmware:
    """A firmware of the test's own, with the real `parts`. Each module that has a `Stage` is a part of its app."""

    def __init__(self, folder):
        self.folder = folder

    def write(self, script=None, **sources):
        forget_firmware()
        package = self.folder / "source" / "kinekit_fw"
        shutil.rmtree(package, ignore_errors=True)
        package.mkdir(parents=True)
        shutil.copy(kinekit_fw.parts.__file__, package)
        for name, source in ({"__init__": "", "start": START} | sources).items():
            (package / f"{name}.py").write_text(source, encoding="utf-8")
        self.stages = [part(f"{name}.Stage") for name, source in sources.items() if "class Stage" in source]
        self.others = [part(f"{name}.Driver") for name, source in sources.items() if "class Driver" in source]
        self.scripts = {"kinekit_script.py": script} if script else {}
        return self

    def bundle(self, architecture="x64", stock=False):
        return make_bundle({"stages": self.stages, "drivers": self.others}, self.scripts, architecture, stock=stock)

    def output(self, stock=False, pico=None):
        """What it prints on real MicroPython: this computer's, or the emulated Pico's."""
        script = "kinekit_script" if self.scripts else ""
        code = f"from kinekit_fw import start\nstart.run({list(map(str, self.stages))}, {script!r})"
        if pico:
            pico.reset()
            pico.load_bundle(self.bundle("armv6m", stock))
            return restored(pico.run(code, timeout_s=60))
        if not has_micropython() or platform.machine() != "x86_64":
            pytest.skip("this needs MicroPython for x86-64")
        board = self.folder / "board"
        shutil.rmtree(board, ignore_errors=True)
        for name, content in self.bundle("x64", stock).files.items():
            (board / name).parent.mkdir(parents=True, exist_ok=True)
            (board / name).write_bytes(content)
        command = [sys.executable, "-P", "-m", "micropython_unix", "-c", code]
        done = subprocess.run(command, cwd=board, capture_output=True, text=True, timeout=60)
        assert not done.stderr, restored(done.stderr)
        return restored(done.stdout)


def forget_firmware():
    for name, module in list(sys.modules.items()):
        if name.startswith("kinekit.toolchain.linking."):
            for each in vars(module).values():
                if hasattr(each, "cache_clear") and each.__module__ == name:
                    each.cache_clear()


@pytest.fixture
def maps(tmp_path, monkeypatch):
    """The folder of source maps, empty."""
    monkeypatch.setattr("kinekit.toolchain.tracebacks._map_path", lambda name: tmp_path / "maps" / name)
    return tmp_path / "maps"


@pytest.fixture
def firmware(tmp_path, monkeypatch, maps):
    monkeypatch.setattr(modules, "ROOT", tmp_path / "source")
    yield Firmware(tmp_path)
    forget_firmware()
