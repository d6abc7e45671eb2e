"""The order of reports, what stays held and what is dropped, with the firmware's outputs run in this process."""

import builtins
import functools
from types import SimpleNamespace
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinekit.apps.hid import hid_part, hold_settings
from kinekit.project.actions import on_layout, parse_action
from kinekit.project.controller import ControllerSettings
from kinekit.toolchain.linking.modules import read_source
from kinekit_fw import protocol

PASS_MS, LIMIT_MS, TICKS_PERIOD = 10, 2000, 1 << 30
CTRL, SHIFT, A, E = 1, 2, 0x04, 0x08
HOLDING = ["press", "right_press", "drag", "ctrl+drag", "shift+middle_drag", "sticky_shift", "sticky_ctrl"]
PASSING = ["a", "type:some words", "mute", "right_click", "alt+middle_click", "ctrl+scroll_up", "recentre"]
OTHERS = ["click", "double_click", "release", "release_all", "sleep", "wake", "pause", "pointer"]
CLOCK = SimpleNamespace(
    now_ms=0,
    ticks_ms=lambda: CLOCK.now_ms % TICKS_PERIOD,
    ticks_diff=lambda a, b: (a - b + TICKS_PERIOD // 2) % TICKS_PERIOD - TICKS_PERIOD // 2,
    sleep_ms=lambda _: None,
)


STAND_INS = {
    "time": CLOCK,
    "micropython": SimpleNamespace(const=int),
    "kinekit_fw.rig": SimpleNamespace(Rig=object),
    "kinekit_fw.loop": SimpleNamespace(Output=object),
}


def _import(name, *arguments):
    if name.startswith("kinekit_fw.outputs."):
        return output_module(name)
    return STAND_INS.get(name) or __import__(name, *arguments)


@functools.cache
def output_module(name):
    names = {"__builtins__": {**vars(builtins), "__import__": _import}}
    exec("from __future__ import annotations\n" + read_source(name.replace(".", "/") + ".py"), names)
    return SimpleNamespace(**names)


class Computer:
    """As the board's keyboard. It takes a report a pass, and keeps what is down even through a lost link."""

    def __init__(self):
        self.is_open, self.is_busy, self.has_failed = True, False, False
        self.is_stalled, self.losses_due = False, 0
        self.reports, self.times_ms, self.down = [], [], {1: 0, 2: 0, 3: 0}
        self.x, self.pressed_at = 0, []

    def send(self, number, payload):
        if self.is_busy or self.is_stalled or not self.is_open:
            return False
        self.is_busy = True
        if self.losses_due:
            self.losses_due, self.has_failed = self.losses_due - 1, True
            return True
        payload = payload & 0xFFFF if number < 3 else payload
        self.reports.append((number, payload))
        self.times_ms.append(CLOCK.now_ms)
        if number == 3:
            self.x += ((payload >> 8 & 255) ^ 128) - 128
            self.pressed_at += [self.x] * bool(payload & 7 & ~self.down[3])
        if number <= 3:
            self.down[number] = payload & 7 if number == 3 else payload
        return True


class Board:
    def __init__(self, names, layout="us", points=True, uart=None):
        CLOCK.now_ms = TICKS_PERIOD - 1500
        self.names, self.computer, self.dropped, self.expired = list(dict.fromkeys(names)), Computer(), [], []
        actions = list(map(parse_action, self.names))
        rows = [[name, *on_layout(action, layout), []] for name, action in zip(self.names, actions, strict=True)]
        control = {"commands": rows, "pointer": points, "uart": uart}
        control |= hold_settings(ControllerSettings(hold_limit_s=LIMIT_MS / 1000), actions)
        self.rig = SimpleNamespace(
            settings={"controller": control},
            keyboard=self.computer,
            on_command=[],
            link=SimpleNamespace(send_numbers=self._tell),
            source=SimpleNamespace(sample=[0]),
            controller=SimpleNamespace(is_awake=True),
            warn_wearer=mock.Mock(),
        )
        module, _, name = hid_part(control).rpartition(".")
        self.hid = getattr(output_module(module), name)(self.rig)
        self.wait(50)

    def _tell(self, kind, _index, what, _is_connected=None):
        if kind == protocol.DROPPED:
            self.dropped.append(self.names[what])
        else:
            self.expired.append(what)

    def run(self, *names):
        for name in names:
            self.rig.on_command[0](self.names.index(name))
            if name in ("sleep", "wake"):
                self.rig.controller.is_awake = name == "wake"
        self.wait(PASS_MS)

    def wait(self, duration_ms):
        for _ in range(duration_ms // PASS_MS):
            self.hid.update()
            self.computer.is_busy = False
            CLOCK.now_ms += PASS_MS

    def live(self, event):
        match event:
            case "run", names:
                self.run(*names)
            case "move", pixels:
                self.hid.move(pixels, 0)
            case "lose", _:
                self.computer.losses_due = 1
            case "stall", duration_ms:
                self.computer.is_stalled = True
                self.wait(duration_ms)
                self.computer.is_stalled = False
            case "unplug", duration_ms:
                self.computer.is_open = False
                self.wait(duration_ms)
                self.computer.is_open = True
            case "wait", duration_ms:
                self.wait(duration_ms)

    def finish(self):
        for _ in range(2000):
            self.wait(PASS_MS)
            if not self.hid.is_sending():
                return
        pytest.fail("it never stops sending")


def reports(*names, layout="us"):
    board = Board(names, layout)
    for name in names:
        board.run(name)
        board.finish()
    return board.computer.reports


def key(usage, modifiers=0):
    return 1, usage << 8 | modifiers


UP, LEFT_DOWN, BUTTONS_UP = key(0), (3, 1), (3, 0)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["ctrl+click"], [key(0, CTRL), LEFT_DOWN, BUTTONS_UP, UP]),
        (["shift+scroll_left"], [key(0, SHIFT), (3, 29 << 3), BUTTONS_UP, UP]),
        (["press", "press", "release", "release"], [LEFT_DOWN, LEFT_DOWN, BUTTONS_UP]),
        (["right_drag", "click", "right_drag"], [(3, 2), (3, 3), (3, 2), BUTTONS_UP]),
        (["drag", "click"], [LEFT_DOWN, BUTTONS_UP]),
        (["ctrl+drag", "a", "drag"], [key(0, CTRL), LEFT_DOWN, key(A, CTRL), key(0, CTRL), BUTTONS_UP, UP]),
        (["sticky_shift", "sticky_ctrl", "a", "a"], [key(A, CTRL | SHIFT), UP, key(A), UP]),
        (["sticky_shift", "mute", "type:aa"], [(2, 0xE2), (2, 0), key(A, SHIFT), UP, key(A), UP]),
        (["sticky_ctrl", "click", "a"], [key(0, CTRL), LEFT_DOWN, BUTTONS_UP, UP, key(A), UP]),
        (["sticky_ctrl"] * 2 + ["a", "sticky_ctrl"], [key(0, CTRL), key(A, CTRL), key(0, CTRL), UP]),
        (["sticky_cmd", "release", "release_all", "a"], [key(A), UP]),
        (["sticky_ctrl"] * 2 + ["press", "release_all"], [key(0, CTRL), LEFT_DOWN, BUTTONS_UP, UP]),
        (["cmd"], [key(0, 8), UP]),
    ],
)
def test_what_the_computer_is_sent(names, expected):
    assert reports(*names) == expected


def test_a_sticky_shift_is_for_the_letter_and_not_for_its_accent():
    assert reports("sticky_shift", "ê", layout="fr") == [key(0x2F), UP, key(E, SHIFT), UP]


DURATIONS_MS = st.sampled_from([10, 30, 60, 200, 480, 700, 1900])


def events(names, *mishaps):
    runs = st.tuples(st.just("run"), st.lists(st.sampled_from(names), min_size=1, max_size=3))
    moves = st.tuples(st.just("move"), st.integers(-1500, 1500))
    others = st.tuples(st.sampled_from(["wait", "wait", *mishaps]), DURATIONS_MS)
    return st.lists(st.one_of(runs, runs, others, moves), min_size=4, max_size=25)


@pytest.mark.parametrize("ending", ["sleep", "pause", "release_all", "lost link", "time limit", "stop"])
@settings(max_examples=100)
@given(events(HOLDING * 3 + PASSING + OTHERS, "stall", "unplug", "lose"), st.sampled_from(HOLDING))
def test_whatever_has_happened_everything_is_let_go(ending, history, last):
    board = Board(HOLDING + PASSING + OTHERS)
    for event in (*history, ("run", [last])):
        board.live(event)
    if ending == "lost link":
        board.live(("unplug", PASS_MS))
    elif ending == "stop":
        board.computer.losses_due = 0
        with mock.patch.object(CLOCK, "sleep_ms", lambda _: setattr(board.computer, "is_busy", False)):
            board.hid.stop()
        assert not any(board.computer.down.values())
    elif ending == "time limit":
        board.finish()
        for _ in range(LIMIT_MS // 200 + 1):  # other commands do not put it off
            board.run("mute")
            board.wait(190)
    else:
        board.run(ending)
    board.finish()
    board.wait(100)
    assert not any(board.computer.down.values())
    board.computer.losses_due = 0
    board.run("wake", "a")
    board.finish()
    assert board.computer.reports[-2:] == [key(A), UP]  # nothing is latched, either


def test_what_reaches_its_time_limit_is_reported():
    board = Board(["press", "sticky_shift"])
    board.run("press", "sticky_shift")
    board.wait(LIMIT_MS - 100)
    assert board.computer.down[3] and not board.expired
    board.wait(200)
    assert board.expired == [protocol.BUTTON, protocol.STICKY] and board.rig.warn_wearer.call_count == 2


def test_nothing_stays_held_for_one_who_is_asleep():
    board = Board(["sleep", "press"])
    board.run("sleep")
    board.run("press")
    board.wait(100)
    assert board.computer.reports == [LEFT_DOWN, BUTTONS_UP]


@pytest.mark.parametrize("unused", [None, "a", "press"], ids=["keys", "pointing", "holding"])
@given(st.lists(st.tuples(st.integers(1, 30), st.sampled_from(["wait", "stall", "unplug"]), DURATIONS_MS), max_size=12))
def test_a_command_begins_in_time_and_is_sent_whole_or_else_is_reported(unused, steps):
    names = [f"type:{chr(ord('a') + number) * length}" for number, (length, *_) in enumerate(steps)]
    board, given_ms = Board([*names, unused or "a"], points=bool(unused)), []
    for name, (_, *event) in zip(names, steps, strict=True):
        given_ms.append(CLOCK.now_ms)
        board.run(name)
        board.live(event)
    board.finish()
    sent = list(zip(board.computer.reports, board.computer.times_ms, strict=True))
    for number, name in enumerate(names):
        times_ms = [given_ms[number], *(time_ms for report, time_ms in sent if report == key(A + number))]
        assert board.dropped.count(name) == (len(times_ms) - 1 != steps[number][0])
        assert len(times_ms) == 1 or times_ms[1] - times_ms[0] <= protocol.LATE_MS
    assert board.rig.warn_wearer.call_count == len(board.dropped) and not any(board.computer.down.values())


def test_a_list_goes_whole_however_long_it_takes_and_is_dropped_whole_at_once():
    board = Board(names := ["type:" + 80 * "a", "enter"], points=False)
    board.run(*names)
    board.wait(2400)
    board.run(*names)
    assert board.dropped == names
    board.finish()
    assert board.computer.reports == [key(A), UP] * 80 + [key(0x28), UP]


@pytest.mark.parametrize(("uart", "warnings"), [(None, 1), ({"id": 0}, 0)])
def test_having_no_computer_is_no_cause_for_a_warning_where_commands_go_to_a_uart(uart, warnings):
    board = Board(["a"], uart=uart)
    board.computer.is_open = False
    board.run("a")
    assert (board.dropped, board.rig.warn_wearer.call_count) == (["a"], warnings)


@given(events(["click", "click", "a"]), st.booleans())
def test_a_click_lands_where_the_pointer_had_been_sent(history, holds):
    board, x, expected = Board(["click", "a", *["press"] * holds]), 0, []
    for event in history:
        board.live(event)
        x += event[1] if event[0] == "move" else 0
        expected += [x] * event[1].count("click") if event[0] == "run" else []
    board.finish()
    left = iter(expected)
    assert all(place in left for place in board.computer.pressed_at)
    assert len(board.computer.pressed_at) == len(expected) - board.dropped.count("click")
    assert not any(number == 3 and payload & 7 and payload >> 8 for number, payload in board.computer.reports)
    assert board.dropped or board.computer.x == x


def test_a_click_never_goes_without_the_movement_before_it():
    board = Board(["click"])
    board.hid.move(300, 0)
    board.live(("stall", 400))
    board.computer.is_stalled = True
    board.run("click")
    board.live(("stall", 300))
    board.finish()
    assert board.computer.pressed_at == [300]


def test_the_movement_before_a_dropped_click_still_comes_before_the_next():
    board = Board(["click"])
    board.computer.is_stalled = True
    for pixels in (200, 100):
        board.hid.move(pixels, 0)
        board.run("click")
        board.wait(300)
    board.computer.is_stalled = False
    board.finish()
    assert (board.dropped, board.computer.pressed_at) == (["click"], [300])


def test_the_pointer_moves_during_a_text_but_not_late():
    board = Board(["type:" + 20 * "a"])
    board.run(board.names[0])
    board.hid.move(100, 0)
    board.wait(30)
    assert board.computer.x == 100
    board.hid.move(100, 0)
    board.live(("stall", 600))
    board.finish()
    assert board.computer.x == 100
