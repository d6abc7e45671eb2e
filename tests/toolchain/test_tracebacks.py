"""A linked app's traceback, as the host shows it."""

import dataclasses
import io
import re
import shutil

import pytest

import kinekit
from kinekit.board.deployment import install, install_and_start
from kinekit.board.link import Link
from kinekit.toolchain import word32
from kinekit.toolchain.mpy import without_lines
from kinekit.toolchain.tracebacks import restored, with_own_names

APP = """\
class Stage:
    def __init__(self, rig):
        self._steps = 0

    def step(self, number):
        self._steps += 1
        return self._steps + self._never_set
"""
# A whole firmware, as main.py calls it, that stops at once.
START = """\
from kinekit_fw.app import Stage

def run(settings_path, feed_watchdog, on_started):
    Stage(None).step(0)
"""
ERROR = "AttributeError: 'Stage' object has no attribute '_never_set'"
CAUSE = f"{ERROR}, at kinekit_fw/app.py, line 7, in step"


@pytest.fixture
def bundle(project, firmware):  # the project is made from the real firmware, and so comes first
    return firmware.write(app=APP, start=START).bundle("armv6m")


@pytest.fixture
def printed(bundle, pico_bench):
    """What a terminal shows."""
    pico_bench.load_bundle(bundle)
    code = "from kinekit_fw import start\ntry: start.run(0, 0, 0)\nexcept Exception as e: sys.print_exception(e)"
    return pico_bench.run(code)


def test_a_pasted_traceback_gets_its_files_lines_and_names(printed, run, monkeypatch):
    assert "_never_set" not in printed and "app.py" not in printed
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(printed.encode())))
    assert run("traceback").splitlines()[2:] == [
        '  File "kinekit_fw/start.py", line 4, in run',
        '  File "kinekit_fw/app.py", line 7, in step',
        ERROR,
    ]


def test_a_later_build_does_not_change_what_an_earlier_one_printed(printed, firmware):
    firmware.write(app=f"\n\n{APP}", start=START).bundle("armv6m")
    assert "app.py\", line 7, in step (of another kinekit's firmware)" in restored(printed)


@pytest.mark.parametrize("damage", [lambda path: path.unlink(), lambda path: path.write_text("{}")])
def test_without_its_map_no_line_is_guessed(printed, maps, run, tmp_path, damage):
    for path in maps.iterdir():
        damage(path)
    assert "app.py" not in restored(printed) and "whose map this computer lacks" in restored(printed)
    (tmp_path / "pasted.txt").write_text(printed)
    assert "Give --port" in run("traceback", "pasted.txt", fails=True)


def test_an_app_without_its_lines_still_gives_its_names(bundle, pico_bench):
    pico_bench.load_compiled({name: without_lines(mpy) for name, mpy in bundle.files.items() if name.endswith(".mpy")})
    with pytest.raises(kinekit.BoardError, match=rf"{ERROR}, at .*, in step \(linked without lines\)"):
        pico_bench.run("from kinekit_fw import start\nstart.run(0, 0, 0)")


def test_the_first_releases_line_1_is_not_taken_for_a_line():
    assert "line 1" not in restored('  File "kinekit_fw/start.py", line 1, in step')


def test_other_text_is_refused(run, tmp_path):
    (tmp_path / "pasted.txt").write_text("MemoryError")
    assert "no traceback" in run("traceback", "pasted.txt", fails=True)


def test_an_error_at_the_repl_has_its_place(bundle, pico_bench):
    pico_bench.load_bundle(bundle)
    with pytest.raises(kinekit.BoardError, match=re.escape(CAUSE)):
        pico_bench.run("from kinekit_fw import start\nstart.run(0, 0, 0)")


def test_deploy_monitor_and_doctor_give_the_place(bundle, project, maps, run):
    """This bundle has only bytecode, which the virtual board loads too."""
    with kinekit.connect("sim", project) as board:
        if board.architecture == "sim-cpython":
            pytest.skip("this needs MicroPython")
        with pytest.raises(kinekit.BoardError, match=re.escape(f"did not start: {CAUSE}")):
            install_and_start(dataclasses.replace(bundle, architecture=board.architecture), board, lambda *_: None)
        with pytest.raises(kinekit.BoardError, match=re.escape(f"stopped with {CAUSE}")):
            Link(board)
    shutil.rmtree(maps)  # as on another computer
    assert CAUSE in run("doctor", project.folder, "--port", "sim", fails=True)


def test_the_launchers_note_of_a_failure_gets_its_names(bundle, printed):
    assert with_own_names(printed.splitlines()[-1], bundle.files.values()) == ERROR


@pytest.mark.long
def test_a_map_is_read_from_a_board_that_keeps_crashing(bundle, printed, project, maps, run):
    with kinekit.connect("emu", project) as pico:
        install(bundle, pico)
    shutil.rmtree(maps)
    (project.folder / "pasted.txt").write_text(printed)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(project.folder)
        assert ERROR in run("traceback", "pasted.txt", "--port", "emu")


@pytest.mark.parametrize("rewrite", [word32.for_micropython, word32.for_cpython])
def test_the_virtual_board_keeps_the_lines_of_a_file_with_kernels(rewrite):
    source = (
        '"""Doc."""\n\n# Why.\n@micropython.viper\ndef f(\n    a: int,\n) -> int:\n\n    a += 1\n\n    return a // 0\n'
    )
    assert rewrite(source).splitlines()[10] == "    return a // 0"
