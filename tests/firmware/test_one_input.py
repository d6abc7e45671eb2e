"""Scanning and Morse."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kinekit
from boards import deployed, edited, typed, with_text
from kinekit.board.frames import Decoder, Frame
from kinekit.project.morse import USUAL_CODES, code_number, code_text
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.bundle import FOLDER
from kinekit.wearers.feeds import act_out
from kinekit.workflows.binding import list_bindings
from kinekit.workflows.marks import binds_marks
from kinekit_fw import protocol

BUTTON = "[switches]\nbutton = { pin = 15, hold_s = 0.3 }\n"
MENUS = '[scan]\nstep_s = 1\n[scan.menus]\nmain = ["a", "scan:more", "b"]\nmore = ["c", "d"]\n'
SCAN = f'"button press" = "scan:main"\n{BUTTON}{MENUS}'
MORSE = f'"button press" = "dot"\n"button hold" = "dash"\n{BUTTON}'
TAP = 0.1


@pytest.fixture
def wrist(tmp_path):
    return lambda text: with_text(kinekit.init("wrist", tmp_path), text)


def worked(board, project, presses, more_s=2.5, script=(("still", 40),)):
    """The events that come of presses, each a start, or a start and a length."""
    deployed(board, project).perform(act_out(project, script), 100)
    presses = [press if isinstance(press, tuple) else (press, TAP) for press in presses]
    for start_s, length_s in presses:
        board.press("button", length_s, start_s)
    seconds = max(map(sum, presses), default=0) + more_s
    return list(kinekit.gestures(board, seconds, commands=True, near_misses=True))


def labels(events, kind):
    return [event.label for event in events if event.kind == kind]


def keyed(codes, start_s=3.0, between_s=0.2):
    presses = []
    for code in codes.split():
        for element in code:
            presses.append((start_s, TAP if element == "." else 0.6))
            start_s += presses[-1][1] + between_s
        start_s += 1.2
    return presses


def test_a_menu_goes_round_twice_and_sends_nothing(board, wrist):
    events = worked(board, wrist(SCAN), [3], 8)
    assert labels(events, "offer") == [*["a", "scan:more", "b"] * 2, "none"]
    assert typed(board) == ""


@pytest.mark.parametrize(
    ("presses", "expected"),
    [
        ([3, 3.5], "a"),
        ([3, 5.5], "b"),
        ([3, 8.5], "b"),  # in the second round
        ([3, 4.5, 6], "d"),  # from the other menu
        ([3, 5.5, 6.2, 6.9], "bbb"),
        ([3, 5.5, 7, 7.5], "ba"),  # a late press starts anew
    ],
)
def test_a_press_picks_what_is_on_offer(board, wrist, presses, expected):
    worked(board, wrist(SCAN), presses)
    assert typed(board) == expected


def test_a_nod_picks_what_was_on_offer_when_it_began(board, project):
    project = with_text(edited(project, '["shake", "nod"]', "[]"), 'nod = "scan:main"\n' + SCAN)
    events = worked(board, project, [5], 4, [("still", 5.8), ("nod", 1.5), ("still", 9)])
    assert labels(events, "offer")[:3] == ["a", "scan:more", "a"]
    assert typed(board) == "a"


def test_sleep_ends_a_scan(board, project):
    text = SCAN.replace('"scan:main"', '["wake", "scan:main"]')
    events = worked(board, with_text(edited(project, "sleep_after_s = 30", "sleep_after_s = 1.5"), text), [3], 4)
    assert labels(events, "offer") == ["a", "scan:more", "none"]


def test_whoever_picks_the_pointer_can_pick_it_again(board, wrist):
    project = wrist(SCAN.replace('"a"', '"pointer"'))
    assert labels(worked(board, project, [3, 3.5, 6, 6.5]), "command").count("pointer") == 2


def test_morse_types_with_a_capital_and_a_correction(board, wrist):
    worked(board, wrist(MORSE), keyed("---. .... .. ..-- ..--- -.-.--"))
    assert typed(board) == "Hi 2!"


def test_no_pause_goes_by_while_the_switch_is_down(board, wrist):
    worked(board, wrist(MORSE), [(3, 1.5), (5.3, 1.5), 7.6])
    assert typed(board) == "g"


def test_a_stuck_switch_does_not_hold_a_code_back(board, wrist):
    worked(board, wrist(MORSE), [(3, 9)], -3)
    assert typed(board) == "t"


def test_an_unknown_or_endless_code_types_nothing_and_is_told(board, wrist):
    events = worked(board, wrist(MORSE + '[morse.codes]\n"." = "none"'), keyed(f". {'.' * 33} -"))
    assert labels(events, "dropped") == [".", "." * 9]
    assert typed(board) == "t"


def test_a_code_opens_a_menu_and_a_dot_then_picks(board, wrist):
    worked(board, wrist(f'{MORSE}{MENUS}[morse.codes]\n"." = "scan:main"'), [3, 6.5, (9, 0.6)])
    assert typed(board) == "bt"


@pytest.mark.parametrize("kind", ["sim", pytest.param("emu", marks=pytest.mark.long)])
def test_they_make_no_garbage(request, wrist, kind):
    bench = request.getfixturevalue("pico_bench") if kind == "emu" else Workbench(request.getfixturevalue("board"))
    text = MORSE + MENUS.replace("step_s = 1", "step_s = 0.4") + '[morse]\ngap_s = 0.2\ncodes = { "." = "scan:main" }'
    project = wrist(text + "\n[controller]\nusb = false")
    bench.board.wire(project)
    bench.load_bundle(kinekit.build(project, bench.architecture))
    bench.run(f"import micropython\nfrom kinekit_fw import start\nloop = start.build('{FOLDER}/settings.json')[0]")
    bench.run(f"loop.link.subscribe({protocol.EVENTS})")
    for after_s in (0.4, 1.6):
        bench.board.press("button", TAP, after_s)
    said = bench.run(
        "def run():\n micropython.heap_lock()\n for _ in range(230): loop.run_once(); time.sleep_ms(10)\n"
        " micropython.heap_unlock()\nrun()",
        timeout_s=60,
    )
    kinds = [each.kind for each in Decoder().feed(said.encode()) if isinstance(each, Frame)]
    assert (kinds.count(protocol.COMMAND), kinds.count(protocol.OFFER)) == (4, 5)


def test_the_list_of_commands_has_the_menus_and_the_own_codes(wrist):
    bindings, _ = list_bindings(wrist(f'{MORSE}{MENUS}[morse.codes]\n"." = "scan:main"'))
    rows = {(each.mode, *each.gestures, each.command) for each in bindings}
    assert {("keying", ".", "scan:main"), ("scanning more", "item 2", "d")} <= rows


def test_a_scan_is_not_called_unused_where_it_always_points(project):
    bindings, remarks = list_bindings(with_text(edited(project, '"media"', '"pointer"'), SCAN))
    assert ("pointing", "scan:main") in {(each.mode, each.command) for each in bindings}
    assert "never used" not in remarks


def test_a_mark_in_a_menu_counts_as_bound(wrist):
    assert binds_marks(wrist(SCAN.replace('"d"', '"mark_false"')))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SCAN.replace("scan:more", "scan:mroe"), "`scan:mroe` names no menu. Did you mean"),
        (SCAN.replace('"scan:more", ', ""), "scan.menus.more would do nothing"),
        (SCAN.replace('"a"', '"dot"'), "`dot` cannot be picked"),
        (SCAN.replace('"a"', '"send:hi"'), "there is no `uart`"),
        (SCAN + "[morse]\ngap_s = 2", "morse.gap_s would do nothing"),
        (MORSE + "[scan]\nrounds = 3", "scan.rounds would do nothing"),
        (MORSE.replace('"dash"', '"a"'), "Bind an event to `dash` too"),
        (MORSE + '[morse.codes]\n". -" = "a"', "a code is 1 to 8"),
        (MORSE + '[morse.codes]\n".." = "dash"', "cannot mean it"),
    ],
)
def test_a_mistake_in_the_settings_is_named(wrist, text, cause):
    with pytest.raises(kinekit.DataError, match=cause):
        kinekit.build(wrist(text))


@given(st.text(".-", min_size=1, max_size=8))
def test_a_code_is_read_back_from_its_number(code):
    assert code_text(code_number(code)) == code


def test_no_usual_code_hides_another():
    assert len(USUAL_CODES) == 26 + 10 + 14 + 4
