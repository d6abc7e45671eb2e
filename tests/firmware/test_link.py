import numpy as np
import pytest

import kinekit
from boards import bundle_of, collect, deployed_file, edited, numbered_motion, row_numbers, stream
from heads import PITCH, motion_of, move, rest
from kinekit.board.frames import Decoder
from kinekit.board.link import Link
from kinekit.board.repl import Repl
from kinekit.simulation.virtual_board import VirtualBoard
from kinekit_fw import protocol

MOTION = numbered_motion(3000)


def test_a_host_that_stops_reading_never_holds_up_the_loop(board, project):
    link = stream(board, project, MOTION)
    samples = collect(link, 1)
    board.run_unread(3)
    samples += collect(link, 3)
    assert board.blocked_writes == link.health.lost_samples == 0
    assert link.health.dropped_frames == link.missed_frames > 100
    assert row_numbers(samples).tolist() == [sample[0] for sample in samples]


def test_a_uart_is_never_given_more_than_it_can_send(board, tmp_path):
    board.wire(project := kinekit.init("wrist", tmp_path / "wrist", "esp32"))
    link = stream(board, project, MOTION)
    samples = collect(link, 2)
    board.stall(0.3)
    samples += collect(link, 2)
    assert row_numbers(samples).tolist() == list(range(samples[0][0], samples[-1][0] + 1))
    assert board.blocked_writes == 0


def test_noise_from_the_host_does_no_harm(board, project):
    link = stream(board, project, MOTION)
    board.write(np.random.default_rng(0).bytes(2000).replace(b"\x03", b""))
    samples = collect(link, 8)
    assert row_numbers(samples).tolist() == list(range(len(samples)))
    assert len(samples) > 790


def test_the_board_falls_silent_when_its_host_goes(board, project):
    collect(stream(board, project, MOTION), 1)
    until_s = board.now_s() + protocol.LEASE_MS / 1000 + 0.1
    while board.now_s() < until_s:
        board.read(0.1)
    assert board.read(10) == b""


def test_ctrl_c_reaches_the_repl_in_the_middle_of_a_stream(board, project):
    collect(stream(board, project, MOTION), 1)
    repl = Repl(board)
    repl.enter()
    assert repl.evaluate("6 * 7") == 42


def test_the_ticks_may_wrap(project):
    with VirtualBoard(start_s=2**30 / 1000 - 3) as board:
        link = stream(board, project, MOTION)
        samples = collect(link, 8)
    assert row_numbers(samples).tolist() == list(range(len(samples)))
    assert len(samples) > 790
    assert link.health.next_index > 700


def test_a_crash_is_reported_with_its_cause(board, project):
    kinekit.deploy(project, board)
    deployed_file(board, "kinekit_model.py").write_text("1 // 0")
    board.perform(MOTION, 100)
    with pytest.raises(kinekit.BoardError, match="stopped with ZeroDivisionError"):
        Link(board)


LOCKED_LOOP = """
import micropython
from kinekit_fw import start
loop = start.build('kinekit/settings.json')[0]
def run_locked():
    micropython.heap_lock()
    try:
        for passes in range(28):
            if passes in (2, 26):
                loop.link.subscribe(15 if passes == 2 else 9)
            if passes == 4:
                loop.link.subscribe(0)
            loop.run_once()
            time.sleep_ms(100)
    finally:
        micropython.heap_unlock()
run_locked()
"""


def test_the_loop_runs_with_the_heap_locked(bench, project, model):
    if bench.architecture == "sim-cpython":
        pytest.skip("CPython cannot lock its heap")
    project = edited(project, "usb = true", "usb = false", '["shake", "nod"]', "[]")
    bench.board.wire(project)
    bench.load_bundle(bundle_of(project, model, bench.architecture))
    bench.board.sensor.play(motion_of(rest(1.8), move(PITCH, 10, 2, 6)), 100)
    sent = Decoder().feed(bench.run(LOCKED_LOOP).encode())
    assert {protocol.SAMPLE, protocol.POSE, protocol.STATUS} <= {frame.kind for frame in sent}
    assert bench.evaluate("loop.stages[-4].events.held[0]") == model.labels.index("nod")
