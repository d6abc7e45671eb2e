"""Continuous control, by a twist or a tilt."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import kinekit
from benchmarks import dials
from benchmarks.wearing import WRIST
from boards import deployed, edited, with_sensor, with_text
from kinekit.board.frames import Decoder, Frame
from kinekit.project.controller import Dial
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.bundle import FOLDER
from kinekit.wearers.feeds import act_out
from kinekit.wearers.head import ideal_motion
from kinekit_fw import protocol
from wrists import performed, wrist_project

KNOB = Dial(up="up", down="down")
VOLUME = '[dials.volume]\nup = "volume_up"\ndown = "volume_down"\n'
SWITCHES = "[switches]\nbutton = { pin = 15 }\npedal = { pin = 16 }\n"


def moved(*legs, rate_hz=50, tremor_deg=(0, 0, 0)):
    """In each leg the hand takes some seconds to turn, smoothly, by degrees of twist, and perhaps of tilt and turn."""
    steps_deg = []
    for seconds, twist_deg, tilt_deg, turn_deg in ((*leg, 0, 0, 0)[:4] for leg in legs):
        pace = np.sin(np.linspace(0, np.pi, round(seconds * rate_hz))) ** 0.5
        steps_deg += list(np.outer(pace / pace.sum(), [tilt_deg, twist_deg, turn_deg]))
    shaking_deg = np.outer(np.sin(2 * np.pi * 5 * np.arange(len(steps_deg)) / rate_hz), tremor_deg)
    orientation = Rotation.from_euler("yxz", (np.cumsum(steps_deg, axis=0) + shaking_deg)[:, [1, 0, 2]], degrees=True)
    return ideal_motion(orientation, np.zeros((len(steps_deg), 3)), rate_hz)


def sent(*motions, dial=KNOB, project=WRIST, **options):
    """For each motion, the commands after the dial's start: + and - for steps, and a full stop for its end."""
    signs = {"up": "+", "down": "-", "let_go": ".", "space": "_"}
    streams = map(project.settings.sensor.counts, motions)
    return [
        "".join(signs[each.label] for each in own[1:])
        for own in dials.dialled(streams, dial, project=project, **options)
    ]


@pytest.mark.parametrize("rate_hz", [20, 200])
def test_a_step_comes_every_so_many_degrees_until_the_hand_is_idle(rate_hz):
    there_and_back = moved((0.5,), (1.5, 48), (0.5,), (1, -31), (3,), (1, 40), rate_hz=rate_hz)
    assert sent(there_and_back, project=with_sensor(WRIST, rate_hz=rate_hz)) == ["++++--."]


def test_a_tilt_dial_takes_a_tilt_and_ends_at_a_twist():
    dial = Dial(up="up", down="down", movement="tilt", step_deg=5)
    assert sent(moved((0.5,), (1, 0, 20), (0.6,), (1, 40), (0.5,)), dial=dial) == ["+++."]


def test_letting_go_sends_no_step():
    held = (0.5,), (1, 34), (0.6,)  # a degree short of a third step
    ways = [(0.6, 30, -80)], [(0.3, -60)], [(0.3, 60)], [(2, 10, -70)], [(0.8, 15, 0, 60)]
    assert sent(*(moved(*held, *way, (0.5,)) for way in ways)) == ["++."] * len(ways)


def test_nothing_counts_until_the_hand_has_come_to_rest():
    assert sent(moved((0.7, -40), (0.7,), (1, 20), (0.6,)), moved((2, 80), (1,), (1, 40))) == ["+", "."]


def test_a_tremor_neither_steps_nor_lets_go():
    legs = (1.2,), (1, 28), (1.5,)
    assert sent(moved(*legs, tremor_deg=(0, 8, 0)), moved(*legs, tremor_deg=(3, 3, 0))) == ["++", "++"]


def test_steps_are_at_most_ten_a_second_and_do_not_run_on():
    counts = WRIST.settings.sensor.counts(moved((0.5,), (1.5, 100), (3,)))
    (commands,) = dials.dialled([counts], Dial(up="up", down="down", step_deg=3))
    times_s = np.array([each.start for each in commands if each.label == "up"]) / 50
    assert len(times_s) > 10 and np.diff(times_s).min() > 0.099 and times_s[-1] < 2.7


def test_no_gesture_is_a_command_while_it_is_held_or_as_it_is_let_go():
    motion = moved((0.5,), (1, 20), (0.5,), (0.5, 0, -80), (4,))
    told = [(20, 60), (110, 140), (100, 200), (220, 280)]
    assert sent(motion, others=told) == ["+._"]


def commands_after(board, project, motion, presses=()):
    deployed(board, project).perform(motion, 100)
    for name, start_s, seconds in presses:
        board.press(name, seconds, start_s)
    return [each.label for each in kinekit.gestures(board, len(motion) / 100, commands=True) if each.kind == "command"]


def test_a_switch_holds_a_dial_until_its_release_and_another_switch_ends_it(board, tmp_path):
    project = wrist_project(tmp_path, f'"button press" = "dial:volume"\n"pedal press" = "mute"\n{VOLUME}{SWITCHES}')
    motion = moved((6,), (1, 20), (1,), (1, 20), (1.5,), (1, -20), (1,), (1, 40), rate_hz=100)
    presses = [("button", 3, 4.8), ("button", 9.5, 4), ("pedal", 12.2, 0.1)]
    assert commands_after(board, project, motion, presses) == [
        *("dial:volume", "volume_up", "let_go"),
        *("dial:volume", "volume_down", "let_go", "mute"),
    ]
    assert [report[1] for _, report in board.usb.reports if report[1]] == [0xE9, 0xEA, 0xE2]


@pytest.mark.long
def test_a_press_that_is_told_with_its_release_leaves_the_dial_open(board, tmp_path):
    project = wrist_project(tmp_path, f'"button press" = "dial:volume"\n"button hold" = "mute"\n{VOLUME}{SWITCHES}')
    motion = moved((4,), (1, 20), (3,), rate_hz=100)
    assert commands_after(board, project, motion, [("button", 3, 0.2)]) == ["dial:volume", "volume_up", "let_go"]


def test_a_gesture_starts_a_dial_and_the_motor_tells_its_start_its_steps_and_its_end(board, tmp_path):
    project = wrist_project(tmp_path, f'punch = "dial:volume"\n{VOLUME}')
    gesture = performed(project, ["punch"])[:620]
    turning = moved((0.3,), (1.5, 38), (3,), rate_hz=100)
    turning[:, :3] = gesture[-1, :3]
    deployed(board, project).perform(np.vstack([gesture, turning]), 100)
    levels = []
    for _ in range(1100):
        board.run_unread(0.01)
        levels.append(board.motor_levels["wrist"] > 0)
    pulses_ms = 10 * np.diff(np.flatnonzero(np.diff(levels)))[::2]
    assert pulses_ms == pytest.approx([60, 220, 30, 30, 30, 220, 60], abs=20)
    assert [report[1] for _, report in board.usb.reports if report[1]] == [0xE9] * 3


@pytest.mark.long
def test_a_head_tilts_a_dial_and_its_tilt_is_then_no_command(board, project):
    project = edited(
        with_text(project, f'nod = "dial:volume"\n{VOLUME}movement = "tilt"\nidle_s = 4'), '["shake", "nod"]', "[]"
    )
    project = edited(project, 'up = "volume_up"', 'up = "a"', 'down = "volume_down"', 'down = "b"')
    nod = act_out(project, [("still", 3), ("nod", 1.2), ("still", 1)], style="brisk")
    tilt = np.tile(nod[-50:].mean(axis=0), (800, 1))
    tilt[:, 3:] += moved((0.5,), (1, 0, 30), (1, 0, -30), (5.5,), rate_hz=100)[:, 3:]
    motion = np.vstack([nod, tilt])
    assert commands_after(board, project, motion) == ["dial:volume", "a", "a", "b", "let_go"]


@pytest.mark.parametrize("kind", ["sim", pytest.param("emu", marks=pytest.mark.long)])
def test_a_dial_makes_no_garbage(request, tmp_path, kind):
    bench = request.getfixturevalue("pico_bench") if kind == "emu" else Workbench(request.getfixturevalue("board"))
    text = f'"button press" = "dial:volume"\n{VOLUME}{SWITCHES}[controller]\nusb = false'
    project = with_text(kinekit.init("wrist", tmp_path), text)
    bench.board.wire(project)
    bench.board.feel(moved((2.6,), (0.6, -28), (1,), rate_hz=100), 100)
    bench.load_bundle(kinekit.build(project, bench.architecture))
    bench.run(f"import micropython\nfrom kinekit_fw import start\nloop = start.build('{FOLDER}/settings.json')[0]")
    bench.run(f"loop.link.subscribe({protocol.EVENTS})")
    bench.board.press("button", 2, after_s=2.2)
    said = bench.run(
        "def run():\n micropython.heap_lock()\n while loop.sample[0] < 430: loop.run_once(); time.sleep_ms(10)\n"
        " micropython.heap_unlock()\nrun()",
        timeout_s=60,
    )
    frames = [each for each in Decoder().feed(said.encode()) if isinstance(each, Frame)]
    assert [each.values[1] for each in frames if each.kind == protocol.COMMAND] == [3, 6, 6, 4]


def test_only_an_app_with_a_dial_has_its_code(tmp_path):
    assert "kinekit_fw/control/turning.py" not in kinekit.build(wrist_project(tmp_path, 'bow = "a"')).firmware


@pytest.mark.long
def test_a_dial_that_is_started_by_mistake_in_real_life_seldom_steps(real_data, monkeypatch):
    monkeypatch.setattr("benchmarks.common.DATA", real_data)
    twist = dials.by_mistake(["p11", "p14"]).splitlines()[2].split(" | ")
    assert int(twist[1]) > 400 and float(twist[2]) < 0.1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('bow = "dial"', "needs a colon and a dial's name"),
        ('bow = "dial:volume"', r"Add a table \[dials.volume\]"),
        (f'bow = "dial:volum"\n{VOLUME}', "Did you mean 'volume'"),
        (f'bow = "a"\n{VOLUME}', r"\[dials.volume\] would do nothing"),
        (VOLUME, r"\[dials.volume\] would do nothing"),
        (f'bow = "dial:volume"\n{VOLUME}step = 5', "Did you mean 'step_deg'"),
        ('bow = "dial:a"\n[dials.a]\nup = "dial:a"\ndown = "b"', "dials.a.up: a dial steps a key"),
        ('bow = "dial:a"\n[dials.a]\nup = "send:a"\ndown = "b"', "there is no `uart`"),
        ('bow = "let_go"', "unknown action"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, cause):
    with pytest.raises(kinekit.DataError, match=cause):
        kinekit.build(wrist_project(tmp_path, text), "sim-cpython")


def test_a_dial_needs_the_gyroscopes_offsets(tmp_path):
    project = with_sensor(wrist_project(tmp_path, f'bow = "dial:volume"\n{VOLUME}'), calibrate_gyro=False)
    with pytest.raises(kinekit.DataError, match="would turn a dial by itself"):
        kinekit.build(project, "sim-cpython")
