"""Every preset gives the same events whether it is linked or stock."""

import pytest

import kinekit
from presets import PRESETS, events_of, preset_project
from rotation import on_boards_in_turn

BOARDS = ["esp32", "esp32-c3", "pico2", "pico"]


@pytest.mark.parametrize(("preset", "board_name"), on_boards_in_turn(PRESETS, BOARDS, ["head"]))
def test_a_preset_gives_the_same_events(on, tmp_path, preset, board_name):
    project, found = preset_project(preset, board_name, tmp_path / "app"), []
    for stock in (False, True):
        with on(board_name) as board:
            board.wire(project)
            kinekit.deploy(project, board, stock=stock)
            found.append((list(events_of(board, project, 16)), [report for _, report in board.usb.reports]))
    assert found[0][0] and found[1] == found[0]
