"""What the bridge has pynput do."""

from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from kinekit.errors import DisconnectedError
from kinekit.live import bridge
from kinekit.live.desktop import ThisDesktop
from kinekit.project.actions import MEDIA, parse_action
from kinekit.project.keyboards import KEYS, MODIFIERS


class Names:
    """In the place of pynput's keys and buttons, which are all one without a desktop."""

    def __init__(self, real):
        self._known = real.__members__

    def __getattr__(self, name):
        if name not in self._known:
            raise AttributeError(name)
        return name


@pytest.fixture
def desk(monkeypatch):
    monkeypatch.setenv("PYNPUT_BACKEND", "dummy")
    pynput = pytest.importorskip("pynput")
    desk = SimpleNamespace(done=[], now_s=0)

    def noting(verb):
        return lambda *arguments: desk.done.append(" ".join((verb, *map(str, arguments))))

    device = Mock(**{verb: noting(verb) for verb in ("press", "release", "tap", "type", "click", "scroll", "move")})
    for module, names in ((pynput.keyboard, "Key"), (pynput.mouse, "Button")):
        monkeypatch.setattr(module, "Controller", lambda: device)
        monkeypatch.setattr(module, names, Names(getattr(module, names)))
    desk.top = ThisDesktop(lambda: desk.now_s)
    return desk


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("ctrl+z", "press ctrl, tap z, release ctrl"),
        ("cmd", "press cmd, release cmd"),
        ("shift+double_click", "press shift, click left 2, release shift"),
        ("ctrl+scroll_up scroll_left", "press ctrl, scroll 0 3, release ctrl, scroll -3 0"),
        ("ctrl+drag a click", "press ctrl, press left, tap a, release left, release ctrl"),
        ("right_press right_press right_release right_release", "press right, release right"),
        ("sticky_shift mute type:éa", "tap media_volume_mute, press shift, type é, release shift, type a"),
        ("sticky_alt sticky_alt tab tab sticky_alt", "press alt, tap tab, tap tab, release alt"),
        ("sticky_cmd press sleep a", "press cmd, press left, release left, release cmd, tap a"),
        ("middle_drag sticky_cmd release_all a", "press middle, release middle, tap a"),
    ],
)
def test_actions_do_what_they_do_on_a_board(desk, names, expected):
    for name in names.split():
        desk.top.act(parse_action(name))
    assert ", ".join(desk.done) == expected


def test_pynput_has_every_key_but_the_last_function_keys(desk, caplog):
    for name in (*KEYS, *MEDIA, *MODIFIERS):
        desk.top.act(parse_action(name))
    assert [record.args[0] for record in caplog.records] == ["f21", "f22", "f23", "f24"]
    assert len(desk.done) == len(KEYS) - 4 + len(MEDIA) + 2 * len(MODIFIERS)
    assert "press None" not in desk.done


def bridged(desk, *reads):
    """Each read is the seconds that it takes, and its bytes. After the last, the board is gone."""
    left = list(reads)

    def read(_timeout_s):
        if not left:
            desk.done.append("gone")
            raise DisconnectedError("gone")
        seconds, data = left.pop(0)
        desk.now_s += seconds
        return data

    with pytest.raises(DisconnectedError):
        list(bridge.bridge_uart(Mock(read=read, now_s=lambda: desk.now_s), desk.top, hold_limit_s=2.5))
    return ", ".join(desk.done)


def test_it_lets_go_when_the_board_is_lost(desk):
    assert bridged(desk, (0, b"press\n"), (1, b"")) == "press left, gone, release left"


def test_it_lets_go_at_the_time_limit(desk, caplog):
    found = bridged(desk, (0, b"press\nsticky_alt\nsticky_alt\n"), (1, b""), (1, b"a\n"), (1, b"b\n"))
    assert found == "press left, press alt, tap a, release left, release alt, tap b, gone"
    assert "held for 2.5 s" in caplog.text


def test_what_waited_while_this_computer_slept_is_dropped_and_said_so(desk, caplog):
    assert bridged(desk, (0, b"press\n"), (2, b"enter\n"), (1, b"a\n")) == "press left, release left, tap a, gone"
    assert "Dropped enter" in caplog.text
