import contextlib
import json
from unittest.mock import Mock

import pytest
from bumble import core
from hidtools.hid import ReportDescriptor

import kinekit
from boards import deployed, edited, typed, with_tables, with_text
from bumble_air import Air
from heads import YAW, motion_of, move, rest
from kinekit.board.link import Link
from kinekit.live import bridge
from kinekit.project.actions import parse_action
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.bundle import FOLDER
from kinekit.workflows.building import checked_controller, project_events
from kinekit_fw import protocol

WORK = """
[switches]
grab = { pin = 15 }
page = { pin = 14 }
text = { pin = 17 }
[pointer]
dwell_s = 0
[pointer.commands]
"grab press" = "press"
"grab release" = "release"
"page press" = "scroll_down"
"text press" = "type:Grüße@"
"""


def test_the_next_dwell_is_given_the_number_of_its_command(project):
    project = with_text(project, 'nod = "next_dwell: Right_Click"\ntilt_left = "next_dwell:click"\n')
    control = checked_controller(project, project_events(project))
    chosen = [control["commands"][row[3]][0] for row in control["commands"] if row[1] == protocol.POINTER_MODE]
    assert chosen == ["right_click", "click"] and control["pointer"]
    assert len({tuple(row[-1]) for row in control["commands"]}) == len(control["commands"])


@pytest.mark.parametrize("action", ["next_dwell", "next_dwell:a", "next_dwell:next_dwell:click"])
def test_a_dwell_can_only_work_the_buttons(project, action):
    with pytest.raises(kinekit.DataError, match="an action of the mouse's buttons"):
        with_text(project, f'nod = "{action}"\n')


def begin_work(board):
    board.perform(motion_of(rest(3.5), move(YAW, -10, 0.8, 0.5), rest(4)), 100)
    board.press("grab", 2, 3)
    board.press("page", after_s=5.5)
    board.press("text", after_s=6)


def by_usb(board):
    begin_work(board)
    board.run_unread(7)
    return board.usb.report_descriptor, [report for _, report in board.usb.reports]


def by_bluetooth(board):
    with contextlib.closing(Air(board)) as air:
        begin_work(board)
        central = air.central()
        air.run(central.connect("pair"))
        air.live(7)
        heard = central.heard(0x2A4D)
        references = {each: each.get_descriptor(core.UUID.from_16_bits(0x2908)) for each, _ in heard}
        numbers = {each: air.run(reference.read_value())[:1] for each, reference in references.items()}
        return air.run(central.characteristics(0x2A4B)[0].read_value()), [numbers[each] + data for each, data in heard]


def usages(descriptor, report):
    fields = (field for field in descriptor.get(report[0], len(report)) if not field.is_const)
    values = ((field, value) for field in fields for value in field.get_values(list(report)) if value)
    return {field.get_usage_name(value) if field.is_array else field.usage_name: value for field, value in values}


@pytest.mark.parametrize(("tables", "work"), [("", by_usb), ("[bluetooth]", by_bluetooth)])
def test_it_drags_an_item_scrolls_a_page_and_types_on_a_german_keyboard(board, project, tables, work):
    project = edited(project, '"media"', '"pointer"\nkeyboard_layout = "de"', '["shake", "nod"]', "[]")
    descriptor, reports = work(deployed(board, with_tables(project, "esp32-s3", WORK + tables)))
    descriptor = ReportDescriptor.from_bytes(descriptor)
    found = [usages(descriptor, report) for report in reports]

    held = [at for at, each in enumerate(found) if "B1" in each]
    assert held == list(range(held[0], held[-1] + 1))
    assert sum(found[at].get("X", 0) for at in held) > 150
    assert [each["Wheel"] for each in found[held[-1] :] if "Wheel" in each] == [-3]

    keys = [set(each) for each, report in zip(found, reports, strict=True) if report[0] == protocol.KEY]
    # The USB tables name a key by a US keyboard. A German one has ü on its [, ß on its -, and @ on AltGr with q.
    strokes = [{"LeftShift", "g and G"}, {"r and R"}, {"[ and {"}, {"- and (underscore)"}, {"e and E"}]
    assert keys[-12::2] == [*strokes, {"RightAlt", "q and Q"}] and sum(map(bool, keys)) == 6


@pytest.fixture
def switched(tmp_path):
    """Makes a project with a motor, two switches and no model, from the lines of its [commands]."""
    tables = "[switches]\none = { pin = 14 }\ntwo = { pin = 15 }"
    return lambda commands: with_text(kinekit.init("wrist", tmp_path), f"{commands}\n{tables}")


def test_of_22_long_texts_each_is_typed_in_time_or_reported(board, switched):
    deployed(board, switched(f'"one press" = "type:{80 * "a"}"\n"two press" = "enter"'))
    for number in range(22):
        board.press("one", after_s=1 + 2.4 * number)
    board.press("two", after_s=(last_s := 1 + 2.4 * 22))
    last_s += board.now_s()
    events = [(each.kind, each.label) for each in kinekit.gestures(board, 60, commands=True, near_misses=True)]
    text = f"type:{80 * 'a'}"
    sent = events.count(("command", text)) - events.count(("dropped", text))
    assert events.count(("command", text)) == 22 and 7 <= sent <= 11
    assert typed(board) == 80 * sent * "a" + "\n" * (("dropped", "enter") not in events)
    assert all(time_s < last_s + 0.6 for time_s, report in board.usb.reports if report == b"\x01\x00\x28")


def test_monitor_tells_what_was_dropped_and_what_was_let_go(run, switched):
    commands = f'"one press" = "drag"\n"two press" = "type:{30 * "a"}"\n[controller]\nhold_limit_s = 1'
    folder = switched(commands).folder
    run("deploy", folder, "--port", "sim")
    presses = ["--press", "one@1", "--press", "two@2.5", "--press", "two@3"]
    lines = map(json.loads, run("monitor", folder, "--port", "sim", *presses, "--seconds", 4, "--json").splitlines())
    assert {each["kind"] for each in lines} == {"switch", "command"}
    assert "let go of the buttons: they were held for hold_limit_s" in run.stderr
    assert run.stderr.count(f"dropped type:{30 * 'a'}: it could not be sent in time") == 1


def test_a_dropped_command_is_felt_as_a_rattle(board, switched):
    deployed(board, switched(f'"one press" = "type:{60 * "a"}"'))
    board.press("one", after_s=2)
    board.press("one", after_s=3)
    link = Link(board, protocol.EVENTS | protocol.POSES)
    levels = "".join(str(round(board.motor_levels["wrist"])) for _ in link.frames(4.5))
    assert len([pulse for pulse in levels.split("0") if pulse]) == 1 + 6


def test_the_bridge_is_given_characters_and_holds_and_lets_go_as_it_ends(board, switched):
    lines = '"one press" = ["ctrl+z", "shift+drag", "menu_next"]\n[controller]\nusb = false\nkeyboard_layout = "de"'
    deployed(board, switched(lines)).press("one", after_s=1)
    desktop = Mock()
    list(bridge.bridge(board, desktop, 2))
    assert [each.args[0] for each in desktop.act.mock_calls] == [*map(parse_action, ("ctrl+z", "shift+drag", "down"))]
    assert desktop.mock_calls[-1][0] == "let_go" and desktop.limit_holds.call_args.args == (30,)


LOCKED_LOOP = f"""
import micropython
from kinekit_fw import start
class Computer:
    is_open, is_busy, has_failed, buttons, changes = True, False, False, 0, 0
    def send(self, number, payload):
        if number == 3:
            Computer.changes += payload & 7 != Computer.buttons
            Computer.buttons = payload & 7
        return True
loop = start.build('{FOLDER}/settings.json')[0]
mouse = loop._outputs[-1]
mouse._device = Computer()
del loop._updates[1:-1]  # the radio, between the switches and the mouse
def run():
    micropython.heap_lock()
    try:
        for _ in range(330):
            mouse.move(3, -3)
            mouse.scroll(1, -1)
            loop.run_once()
            time.sleep_ms(10)
    finally:
        micropython.heap_unlock()
"""


def test_holding_moving_and_dropping_make_no_garbage(board, switched):
    project = switched('"one press" = ["sticky_shift", "ctrl+drag", "type:êaaaaaaaaaaaaaa"]\n"two press" = "click"')
    project = with_tables(project, "esp32-s3", '[bluetooth]\n[controller]\nkeyboard_layout = "fr"\nhold_limit_s = 1')
    board.wire(project)
    bench = Workbench(board)
    bench.load_bundle(kinekit.build(project, bench.architecture))
    bench.run(LOCKED_LOOP)
    for switch, after_s in (("one", 0.4), ("two", 0.7), ("one", 1.8)):
        board.press(switch, after_s=after_s)
    bench.run("run()")
    assert bench.evaluate("Computer.changes") == 4
