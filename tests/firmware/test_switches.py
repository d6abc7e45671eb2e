"""Switches on pins, and lists of actions."""

import json
from unittest.mock import Mock

import pytest

import kinekit
from boards import UART, deployed, edited, typed, with_text
from kinekit.board.frames import Decoder, Frame
from kinekit.live import bridge
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.bundle import FOLDER
from kinekit.wearers.feeds import act_out
from kinekit_fw import protocol

BUTTON = "[switches]\nbutton = { pin = 15 }\n"
TAP, HOLD = 0.15, 1.0


@pytest.fixture
def wrist(tmp_path):
    """Makes a project with a switch and no model, from the lines of its [commands] and any further tables."""
    return lambda commands="", tables=BUTTON: with_text(kinekit.init("wrist", tmp_path), f"{commands}\n{tables}")


def heard(board, project, presses, kind, script=(("still", 9),), seconds=None):
    """The labels of this kind that come of presses, each a start and a length, and perhaps a switch."""
    deployed(board, project).perform(act_out(project, script), 100)
    for start_s, length_s, *name in presses:
        board.press(name[0] if name else "button", length_s, start_s)
    seconds = seconds or max(start_s + length_s for start_s, length_s, *_ in presses) + 1
    return [event.label for event in kinekit.gestures(board, seconds, commands=True) if event.kind == kind]


def test_a_bouncing_switch_gives_each_of_its_events_once(board, wrist):
    presses = [(3, TAP), (4, HOLD), (6, TAP), (6.3, TAP)]
    assert [label.removeprefix("button ") for label in heard(board, wrist(), presses, "switch")] == [
        *("press", "release"),
        *("press", "hold", "release"),
        *("press", "release", "press", "double press", "release"),
    ]


@pytest.mark.parametrize(
    ("bound", "expected"),
    [
        (["press"], "pppp"),
        (["press", "hold"], "phpp"),
        (["press", "double press"], "ppd"),
        (["press", "hold", "double press"], "phd"),
        (["press", "release", "hold", "double press"], "prhrdr"),
    ],
)
def test_a_press_is_not_also_part_of_a_hold_or_a_double_press_that_is_bound(board, wrist, bound, expected):
    project = wrist("".join(f'"button {event}" = "{event[0]}"\n' for event in bound))
    heard(board, project, [(3, TAP), (4, HOLD), (6, TAP), (6.3, TAP)], "command")
    assert typed(board) == expected and not board.usb.is_holding


def test_a_press_that_awaits_nothing_is_sent_within_50_ms(board, wrist):
    deployed(board, wrist('"button press" = "a"')).run_unread(3)
    pressed_s = board.now_s()
    board.press("button", 0.5)
    board.run_unread(1)
    assert 0.02 <= board.usb.reports[0][0] - pressed_s <= 0.05


def test_neither_a_spike_nor_a_switch_held_from_power_up_is_a_press(board, wrist):
    presses = [(0, 4), *((5 + 0.103 * number, 0.008) for number in range(10)), (7, TAP)]
    assert heard(board, wrist(), presses, "switch") == ["button press", "button release"]


def test_a_longer_debounce_hides_a_tremors_touch(board, wrist):
    project = wrist(tables="[switches]\nbutton = { pin = 15, debounce_s = 0.3, normally_closed = true }")
    assert heard(board, project, [(3, 0.2), (4, 0.45)], "switch") == ["button press", "button release"]


def test_switches_make_sequences_with_each_other(board, wrist):
    project = wrist('"button press, pedal press" = "a"\n"pedal press" = "b"', BUTTON + "pedal = { pin = 16 }")
    assert heard(board, project, [(3, TAP), (3.6, TAP, "pedal"), (5, TAP, "pedal")], "command") == ["a", "b"]


@pytest.mark.parametrize("is_unplugged", [False, True])
def test_a_switch_works_while_no_sample_reaches_the_controller(board, wrist, is_unplugged):
    """A wearer who is never still holds the gyroscope's calibration up. A sequence is then never finished."""
    project = wrist('"button hold" = "a"\n"button press, button press" = "b"')
    deployed(board, project).perform(act_out(project, [("stir", 20)]), 100)
    if is_unplugged:
        board.buses[0].chips.clear()
    for start_s, length_s in (2, TAP), (8, TAP), (10, HOLD):
        board.press("button", length_s, start_s)
    board.run_unread(12)
    assert typed(board) == "a"


def test_a_sleeping_head_hears_only_a_switch_that_wakes_it(board, project):
    project = with_text(project, f'"button press" = "a"\n"button hold" = ["wake", "b"]\n{BUTTON}')
    assert heard(board, project, [(3, TAP), (4, HOLD), (6, TAP)], "command") == ["wake", "b", "a"]


def test_a_switch_can_be_a_heads_wake_gesture(board, project):
    project = edited(with_text(project, BUTTON), '["shake", "nod"]', '["button double press"]')
    script = [("still", 3), ("nod", 3), ("still", 4), ("nod", 3), ("still", 1)]
    assert heard(board, project, [(7, TAP), (7.3, TAP)], "command", script, 14) == ["wake", "play_pause"]


def test_a_resting_board_does_not_miss_a_quick_press(board, project):
    project = with_text(project, f'"button press" = ["wake", "sleep"]\n{BUTTON}[battery]\npin = 26')
    presses = [(9 + 6.03 * number, 0.07) for number in range(4)]
    assert heard(board, project, presses, "command", [("", 30)]) == ["wake", "sleep"] * 4


def test_a_list_of_actions_goes_out_in_its_order_by_every_way(board, wrist):
    project = wrist('"button press" = ["type:Hi", "space", "send:done", "shift+a"]', BUTTON + UART)
    assert heard(board, project, [(3, TAP)], "command") == ["type:Hi", "space", "send:done", "shift+a"]
    assert typed(board) == "Hi A" and not board.usb.is_holding
    assert board.uart == b"type:Hi\nspace\ndone\nshift+a\n"


def test_the_bridge_acts_on_each_action_of_a_list(board, wrist):
    deployed(board, wrist('"button press" = ["ctrl+a", "ctrl+c"]', BUTTON + "[controller]\nusb = false"))
    board.press("button", after_s=3)
    assert list(bridge.bridge(board, Mock(), 4)) == ["ctrl+a", "ctrl+c"]


def test_a_script_is_told_of_a_switch_and_only_on_request_of_a_swing(board, project):
    (project.folder / "script.py").write_text(
        "def on_event(kit, event):\n    if event.kind != 'held':\n        kit.send('type:' + event.kind)"
    )
    project = with_text(project, f'{BUTTON}[script]\nfile = "script.py"\nactions = ["type:switch", "type:swing"]\n')
    script = [("still", 4), ("nod", 2), ("still", 2)]
    assert heard(board, project, [(7, TAP)], "command", script) == ["type:switch"] * 2
    project = with_text(project, "all_events = true")
    assert heard(board, project, [(7, TAP)], "command", script) == ["type:swing", "type:switch", "type:switch"]


def test_monitor_presses_a_simulated_switch_and_commands_lists_its_bindings(run, wrist):
    wrist('"button hold" = ["ctrl+a", "type:x, y"]')
    assert "ctrl+a, then type:x, y" in run("commands")
    run("deploy", "--port", "sim")
    lines = list(map(json.loads, run("monitor", "--port", "sim", "--press", "button@3-4", "--json").splitlines()))
    assert [(each["kind"], each["label"]) for each in lines] == [
        *(("switch", "button hold"), ("command", "ctrl+a"), ("command", "type:x, y"), ("switch", "button release"))
    ]
    assert lines[0]["time_s"] == pytest.approx(3.6, abs=0.25)
    assert "Did you mean 'button'" in run("monitor", "--port", "sim", "--press", "buton@3", fails=True)
    assert "button@3-4.5" in run("monitor", "--port", "sim", "--press", "button", fails=True)


@pytest.mark.parametrize(
    ("commands", "tables", "cause"),
    [
        ("", "[switches]\nbutton = { pin = 4 }", "GPIO 4 has two uses"),
        ("", "[switches]\nbutton = { pin = 24 }", "lacks or needs for itself"),
        ("", "[switches]\nbutton = { pin = 15, hold = 1 }", "Did you mean 'hold_s'"),
        ('"button pres" = "a"', BUTTON, "Did you mean 'button press'"),
        ('"button press" = []', BUTTON, "at least 1 item"),
        (f'"button press" = {json.dumps(["a"] * 9)}', BUTTON, "at most 8 items"),
        ('"button press" = ["a", "clik"]', BUTTON, r"button press\.1: unknown action 'clik'"),
        ('"button press" = ["a", "none"]', BUTTON, "cannot be one of several"),
        ('"button press" = ["a", "send:b"]', BUTTON, "would do nothing"),
    ],
)
def test_a_mistake_is_named(wrist, commands, tables, cause):
    with pytest.raises(kinekit.DataError, match=cause):
        kinekit.build(wrist(commands, tables), "sim-cpython")


@pytest.mark.parametrize("kind", ["sim", pytest.param("emu", marks=pytest.mark.long)])
def test_switches_and_lists_make_no_garbage(request, wrist, kind):
    bench = request.getfixturevalue("pico_bench") if kind == "emu" else Workbench(request.getfixturevalue("board"))
    project = wrist('"button press" = ["a", "b"]\n"button hold" = "c"', BUTTON + "[controller]\nusb = false")
    bench.board.wire(project)
    bench.load_bundle(kinekit.build(project, bench.architecture))
    bench.run(f"import micropython\nfrom kinekit_fw import start\nloop = start.build('{FOLDER}/settings.json')[0]")
    bench.run(f"loop.link.subscribe({protocol.EVENTS})")
    bench.board.press("button", after_s=0.4)
    bench.board.press("button", 0.7, after_s=0.8)
    said = bench.run(
        "def run():\n micropython.heap_lock()\n for _ in range(170): loop.run_once(); time.sleep_ms(10)\n"
        " micropython.heap_unlock()\nrun()",
        timeout_s=60,
    )
    frames = [each for each in Decoder().feed(said.encode()) if isinstance(each, Frame)]
    assert [each.values[1] for each in frames if each.kind == protocol.COMMAND] == [3, 4, 5]
