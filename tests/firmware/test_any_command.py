"""Any event sends any command, in any preset."""

import string
from unittest.mock import Mock

import pytest

import kinekit
from boards import UART, deployed, edited, typed, with_text
from kinekit.live import bridge
from kinekit.project.actions import canonical_action, on_layout, parse_action
from kinekit.wearers.feeds import act_out, feed_rate_hz, start_feed


def commands(board, project, script):
    motion = act_out(project, [("", 2.5), *script, ("", 1)])
    deployed(board, project).perform(motion, feed_rate_hz(project))
    events = kinekit.gestures(board, len(motion) / feed_rate_hz(project), commands=True)
    return [event.label for event in events if event.kind == "command"]


def test_a_gloves_shape_types_a_text(board, glove_project):
    text = "Hello, World!\n\t1+1=2 (a/b) zZ"
    project = edited(glove_project, '# fist = "click"', f'fist = "type:{text.encode("unicode_escape").decode()}"')
    assert len(commands(board, project, [("fist", 3)])) == 1
    assert typed(board) == text and not board.usb.is_holding


def test_every_printable_character_has_a_key_of_its_own():
    keys = [on_layout(parse_action(canonical_action(f"type:{each}")), "us")[1] for each in string.printable[:95]]
    assert len({key for (key,) in keys}) == 95


def test_neither_the_pose_at_power_up_nor_one_passed_through_is_a_command(board, glove_project):
    project = edited(glove_project, '# fist = "click"', 'open = "a"\npinch = "b"\n"fist, point" = "c"')
    script = [("pinch", 0.2), ("fist", 1), ("point", 1), ("pinch", 1.2), ("open", 1)]
    assert commands(board, project, script) == ["c", "b", "a"]


@pytest.mark.long
def test_a_new_user_takes_a_wrist_from_nothing_to_a_key(run, tmp_path):
    run("init", "wrist")
    run("record", "--drawn", "--labels", "punch,wave", "--seconds", 12, "--port", "sim")
    run("train", "data", "--model", "gesture")
    project = edited(kinekit.load_project(), '# punch = "space"', 'punch = "space"')
    assert "punch" in run("commands")
    with kinekit.connect("sim", project) as board:
        assert commands(board, project, [("wave", 3), ("punch", 3), ("nod", 3), ("", 1), ("punch", 3)]) == ["space"] * 2
        assert typed(board) == "  "


def test_a_wrists_classifier_sends_its_command_with_no_turning(run):
    """A head's controller waits for the sensor to turn out and back, which a straight punch never does."""
    run("init", "wrist")
    recording = kinekit.Wearer(0).perform([("still", 24)])
    for start in (400, 1200, 2000):
        recording.numbers["ax"][start : start + 200] += [2, 2, 2, 2, 2, -2, -2, -2, -2, -2] * 20
        recording.texts["label"][start : start + 200] = "punch"
    kinekit.write_recording("a.csv", recording)
    run("train", "a.csv", "--input", "summary:0.3")
    edited(kinekit.load_project(), '# punch = "space"', 'punch = "space"')
    assert run("replay", "model.json", "a.csv", "--commands").count("space") == 3


def test_a_repetition_goes_to_the_uart_and_makes_no_keyboard(board, tmp_path):
    project = with_text(kinekit.init("reps", tmp_path), UART + '[commands]\nnod = "send:Rep done"\n')
    project.model_path.write_text(
        'RULE rate.y > 15 THEN down\nRULE rate.y < -15 & sequenceexists("[down, 3]") THEN nod'
    )
    start_feed(deployed(board, project), project, None)
    count = sum(event.kind == "repetition" for event in kinekit.gestures(board, 16))
    assert count > 2 and board.uart == b"Rep done\n" * count
    assert not board.usb.configuration


def test_the_bridge_types_for_a_board_without_usb(board, glove_project):
    project = edited(
        glove_project,
        '# fist = "click"',
        'fist = "type:Ok "',
        "\n[glove]",
        "\n[controller]\nusb = false\n[glove]",
    )
    start_feed(deployed(board, project), project, None)
    desktop = Mock()
    assert list(bridge.bridge(board, desktop, 6)) == ["type:Ok "]
    assert desktop.act.call_args.args[0].text == "Ok "


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('# fist = "click"', 'hello = "a"', "'hello', which the model lacks.*no model yet"),
        ('# fist = "click"', 'fist = "type:é"', "a US keyboard has no key"),
        ('# fist = "click"', 'fist = "typ:a"', "Did you mean 'type'"),
        ('# fist = "click"', 'fist = "send:a"', "would do nothing, because there is no `uart`"),
        ('# fist = "click"', 'fist = "sleep"', "would do nothing, because with no `wake`"),
        ('# fist = "click"', 'fist = "a"\n[pointer]\ndwell_s = 2', "pointer.dwell_s would do nothing"),
        ('# fist = "click"', 'fist = "a"\n[menu]\nlamp = ["on"]', r"\[menu\] would do nothing"),
        ('# fist = "click"', 'fist = "a"\n[controller]\nsleep_after_s = 5', "sleep_after_s would do nothing"),
        ('# fist = "click"', UART, "controller.uart would do nothing"),
        ('# fist = "click"', '[controller]\npreset = "media"', "controller.preset would do nothing"),
        ('# fist = "click"', "[reps]\ntarget = 3", "reps.target would do nothing"),
        ('# fist = "click"', "[coach.sensors]\narm = {}", r"\[coach.sensors\] would do nothing"),
        ("[sensor]", "[sensor]\naddress = 0x69", "sensor.address would do nothing"),
    ],
)
def test_a_setting_that_would_do_nothing_is_refused(glove_project, old, new, cause):
    with pytest.raises(kinekit.DataError, match=cause):
        kinekit.build(edited(glove_project, old, new), "sim-cpython")


def test_a_heads_own_commands_behind_a_wake_gesture_that_the_model_lacks_are_refused(project, data):
    kinekit.train([data], kinekit.Recipe("tree", "motion", labels=["nod", "still"])).model.save(project.model_path)
    with pytest.raises(kinekit.DataError, match="Set `wake`"):
        kinekit.build(edited(project, "[commands]", '[commands]\nnod = "a"'), "sim-cpython")


def test_a_bundle_holds_only_the_parts_in_use(glove_project):
    plain = kinekit.build(glove_project, "sim-cpython").files
    assert not [name for name in plain if "control" in name or "hid" in name or "classifier" in name]
    typing = kinekit.build(edited(glove_project, '# fist = "click"', 'fist = "a"'), "sim-cpython").files
    assert "kinekit_fw/outputs/hid.py" in typing and "kinekit_fw/control/pointer.py" not in typing
