"""A command that is ended from outside keeps its take, and leaves no process behind."""

import os
import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import kinekit
from kinekit.files.interruptions import ending_as_at_ctrl_c, handling, uninterrupted

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="processes are found in /proc")

KINEKIT = [sys.executable, "-m", "kinekit"]
RECORD = ["record", "--port", "sim", "--labels", "nod", "--seconds", "3000"]
RECORDING_PROGRAM = """
import os, signal, kinekit
project = kinekit.load_project()
def on_prompt(prompt):
    if prompt.phase == "take" and prompt.elapsed_s >= 2:
        os.kill(os.getpid(), signal.SIGHUP)
with kinekit.connect("sim", project) as board:
    kinekit.record(project, board, "me", ["nod"], 60, on_prompt)
print("went on")
"""
STUDIO_THAT_RECORDS = """
import threading, time, kinekit
from kinekit.cli import main
from kinekit.studio import server

class Session(server.Session):
    def open(self):
        threading.Thread(target=self.press_start, daemon=True).start()
        return super().open()

    def press_start(self):
        while not self.watcher.link:  # by then the firmware is on the board
            time.sleep(0.01)
        desk = self.desk
        desk.begin("Recording", lambda project, port, _: kinekit.record(project, port, "me", ["nod"], 3000, desk.show))
        while not (desk.prompt and desk.prompt.phase == "take" and desk.prompt.elapsed_s > 2):
            time.sleep(0.01)
        print("Now: nod", flush=True)

server.Session = Session
main(["studio", "--port", "sim", "--no-browser"])
"""
BUSY_SCRIPT = "def on_event(kit, event):\n    open('busy', 'w').close()\n    while True:\n        pass\n"


def until(condition):
    deadline_s = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.02)


def processes_in(folder):
    """A command's children have its current folder, or one within it."""
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        try:
            found += [int(link.parent.name)] * link.readlink().is_relative_to(folder)
        except OSError:
            continue
    return found


@contextmanager
def running(command, folder, **options):
    heeding = ["env", "--default-signal=HUP"]  # also where the tests themselves run under nohup
    with subprocess.Popen([*heeding, *command], cwd=folder, **options) as process:
        try:
            yield process
            process.wait(120)
            until(lambda: not processes_in(folder))
        finally:
            for pid in processes_in(folder):
                os.kill(pid, signal.SIGKILL)


def kept_take(project):
    (path,) = (project.folder / "data/me").iterdir()
    return kinekit.read_recording(path).texts["label"].tolist().count("nod")


@pytest.mark.parametrize(
    "command",
    [[*KINEKIT, *RECORD], pytest.param([sys.executable, "-c", STUDIO_THAT_RECORDS], marks=pytest.mark.long)],
    ids=["record", "studio"],
)
def test_a_closed_terminal_keeps_the_take(project, command):
    window, terminal = os.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    with running(["setsid", "--ctty", *command], project.folder, **streams) as process:
        os.close(terminal)
        shown = b""
        while b"Now: nod" not in shown:
            assert select.select([window], [], [], 120)[0], shown
            shown += os.read(window, 4096)
        time.sleep(0.5)  # in which the virtual board gets well into the take
        os.close(window)
        process.send_signal(signal.SIGHUP)  # as its shell does besides
    assert kept_take(project) > 0
    assert process.returncode in (128 + signal.SIGHUP, 128 + signal.SIGTERM)


@pytest.mark.long
def test_a_program_that_records_keeps_the_take_and_then_ends_by_the_signal(project):
    with running([sys.executable, "-c", RECORDING_PROGRAM], project.folder, stdout=subprocess.PIPE) as process:
        assert process.stdout.read() == b""
    assert process.returncode == -signal.SIGHUP and kept_take(project) == 151


@pytest.mark.long
@pytest.mark.parametrize("ending", ["SIGTERM", "SIGKILL"])
def test_a_virtual_board_in_an_endless_loop_ends_with_monitor(project, ending):
    (project.folder / "script.py").write_text(BUSY_SCRIPT)
    with (project.folder / "kinekit.toml").open("a") as settings:
        settings.write('[script]\nfile = "script.py"\nall_events = true\n')
    with kinekit.connect("sim", project := kinekit.load_project(project.folder)) as board:
        kinekit.deploy(project, board)
    with running([*KINEKIT, "monitor", "--port", "sim"], project.folder) as process:
        until((board.flash / "busy").exists)
        process.send_signal(number := getattr(signal, ending))
    assert process.returncode in (-number, 128 + number)


@pytest.mark.long
@pytest.mark.parametrize("ending", ["SIGTERM", "SIGKILL"])
def test_the_workers_end_with_the_command(project, data, ending, monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "2")
    if len(os.sched_getaffinity(0)) < 2:
        pytest.skip("with one core there are no workers")

    def has_workers():
        return any(b"LokyProcess" in Path(f"/proc/{pid}/cmdline").read_bytes() for pid in processes_in(project.folder))

    with running([*KINEKIT, "compare", data], project.folder) as process:
        until(has_workers)
        process.send_signal(number := getattr(signal, ending))
    assert process.returncode in (-number, 128 + number)


def test_a_signal_waits_for_the_saving_and_its_echo_does_not_cut_the_tidying_short():
    steps = []
    with ending_as_at_ctrl_c(steps.append):
        try:
            with uninterrupted():
                signal.raise_signal(signal.SIGTERM)
                steps.append("saved")
        except KeyboardInterrupt:
            signal.raise_signal(signal.SIGTERM)
            steps.append("tidied")
    assert steps == ["saved", "tidied", signal.SIGTERM] and signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


def test_nohup_and_a_programs_own_handler_are_respected():
    steps = []
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with handling([signal.SIGTERM], steps.append), ending_as_at_ctrl_c(pytest.fail):
            signal.raise_signal(signal.SIGHUP)
            signal.raise_signal(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGHUP, before)
    assert steps == [signal.SIGTERM]
