"""What real computers do with the reports: one that sleeps, Linux, a Mac and an iPhone."""

import pytest
from hidtools.hid import ReportDescriptor

import kinekit
from boards import deployed, typed, with_tables
from kinekit.board.link import Link

SWITCHED = """version = 1
app = "wrist"
board = "pico"
[switches]
key = { pin = 18 }
centre = { pin = 19 }
[commands]
"key press" = "a"
"centre press" = "recentre"
"""
BUTTON_PAGE, KEYBOARD, KEYPAD = 9, 0x10006, 0x10007


@pytest.fixture
def switched(tmp_path):
    (tmp_path / "kinekit.toml").write_text(SWITCHED)
    return kinekit.load_project(tmp_path)


@pytest.fixture
def keyboard(board, switched):
    deployed(board, switched).run_unread(1)
    return board


def press(board, switch, seconds=1):
    board.press(switch)
    board.run_unread(seconds)


def test_a_press_wakes_a_sleeping_computer_and_is_not_typed_there(keyboard):
    keyboard.usb.suspend(waking_s=0.3)
    keyboard.run_unread(2)
    assert not keyboard.usb.wakeups
    press(keyboard, "key", 2)
    assert keyboard.usb.is_polling and keyboard.usb.wakeups == 1 and typed(keyboard) == ""
    press(keyboard, "key")
    assert typed(keyboard) == "a" and not keyboard.usb.is_holding


def test_a_press_is_not_lost_to_a_port_that_was_only_idle(keyboard):
    keyboard.usb.suspend(waking_s=0.04)
    press(keyboard, "key")
    assert typed(keyboard) == "a"


def test_a_computer_that_may_not_be_woken_gets_no_press_when_it_wakes(keyboard):
    keyboard.usb.suspend(waking_s=None)
    press(keyboard, "key", 3)
    keyboard.usb.resume()
    keyboard.run_unread(1)
    assert typed(keyboard) == ""
    press(keyboard, "key")
    assert typed(keyboard) == "a"


def test_a_release_wakes_no_computer(keyboard):
    keyboard.press("key")
    assert any(keyboard.usb.is_holding for _ in range(200) if not keyboard.run_unread(0.005))
    keyboard.usb.suspend()
    keyboard.run_unread(3)
    assert not keyboard.usb.wakeups
    keyboard.usb.resume()
    keyboard.run_unread(0.3)
    assert not keyboard.usb.is_holding


def test_linux_recentres_every_time(keyboard):
    for _ in range(18):
        press(keyboard, "centre", 0.3)
    assert len(keyboard.usb.jumps) == 18
    assert all(value is not None and abs(value / 32767 - 0.5) < 0.0005 for jump in keyboard.usb.jumps for value in jump)


def bluetooth_descriptor(board, project, table):
    Link(deployed(board, with_tables(project, "esp32", table))).close()
    (value,) = [each.value for _, own in board.radios.bluetooth.services for each in own if each.uuid == 0x2A4B]
    return ReportDescriptor.from_bytes(value)


def test_only_one_mouse_has_buttons_or_a_mac_would_ignore_them(board, switched):
    reports = bluetooth_descriptor(board, switched, "[bluetooth]").input_reports
    with_buttons = [
        number
        for number, report in reports.items()
        if any(not field.is_const and field.usage >> 16 == BUTTON_PAGE for field in report)
    ]
    assert with_buttons == [3]
    assert [field.start for field in reports[4] if not field.is_const] == [16, 32], "bonded computers expect them here"


@pytest.mark.parametrize(("key", "usage"), [("", KEYBOARD), ("keypad = true", KEYPAD)])
def test_it_can_be_a_keypad_so_that_an_iphone_keeps_its_own_keyboard(board, switched, key, usage):
    assert bluetooth_descriptor(board, switched, f"[bluetooth]\n{key}").input_reports[1].application == usage


def test_a_keypad_needs_the_keyboard(switched):
    with pytest.raises(kinekit.DataError, match="`keypad`"):
        kinekit.build(with_tables(switched, "esp32", "[bluetooth]\nkeypad = true\nkeyboard = false"))
