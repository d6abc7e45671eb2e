import numpy as np
import pytest

from benchmarks import fitts
from benchmarks import pointer as benchmark
from benchmarks.common import DATA
from benchmarks.desktop import desktop
from boards import edited, with_text
from heads import LEFT, PITCH, RIGHT, WAKE, YAW, motion_of, move, rest
from kinekit.apps.hid_player import HidPlayer
from kinekit.board.reports import ReportReader
from kinekit.simulation.workbench import Workbench
from kinekit.wearers.head import Wearer
from kinekit.workflows.building import project_events
from kinekit.workflows.project_models import project_models, recogniser_of

NOD = move(PITCH, 12, 0.6)
AIM, AIM_BACK = move(YAW, -8, 0.8, 0.5), move(YAW, 8, 0.8, 0.5)

# A model tells of a nod that began 1.5 s ago. Then the head looks down, and scrolls.
_SPOTTED = """
import micropython
from kinekit_fw import events
def spot(rig, sample, label):
    sent, stages = [0, 0, 0], [stage for stage in loop.stages if not stage.topics]
    def move(across, down):
        sent[0] += across
        sent[1] += down
    def scroll(down, across):
        sent[2] += down
    rig.mouse.move, rig.mouse.scroll = move, scroll
    rig.link.subscribe(0)
    del rig.on_command[:-1]  # the outputs use the replay's clock, which allocates
    micropython.heap_lock()
    try:
        rig.events.notify(events.GESTURE, label, sample[0] - 150, sample[0], 100)
        for count in range(200):
            sample[0] += 1
            sample[4], sample[5], sample[6] = 8 * 131, (5 if count > 50 else -5) * 131, 3 * 131
            for stage in stages:
                stage.step(sample)
    finally:
        micropython.heap_unlock()
    return sent
"""


class Mouse:
    """What a computer makes of the reports."""

    def __init__(self, reports):
        self.reports = reports
        self.places = np.cumsum([(0, 0), *((each.dx, each.dy) for each in reports)], axis=0)
        self.end = self.places[-1].tolist()
        buttons = [0, *(each.buttons for each in reports)]
        self.presses = [(now, *self.places[n]) for n, now in enumerate(buttons) if now & ~buttons[max(n - 1, 0)]]
        self.buttons = [press[0] for press in self.presses]

    def steps(self, wheel, start_s, end_s):
        return sum(getattr(each, wheel) for each in self.reports if start_s <= each.time_s < end_s)


@pytest.fixture
def workbench(board):
    return Workbench(board)


@pytest.fixture
def pointing(workbench, project):
    def load(text="", wake="[]", preset="pointer"):
        own = with_text(edited(project, '"media"', f'"{preset}"', '["shake", "nod"]', wake), text)
        recognisers = [recogniser_of(model, own) for model in project_models(own).values()]
        player = HidPlayer(workbench, own, recognisers)

        def play(*parts):
            motion = parts[0] if parts[0].shape[1] == 6 else motion_of(rest(2), *parts)
            sent = player.play(own.settings.sensor.counts(motion))
            return Mouse([each for row in sent if (each := ReportReader("").read(*row)).kind == "mouse"])

        return play

    return load


def glide(axis, speed_dps, seconds):
    return np.outer(np.arange(1, 100 * seconds + 1) * speed_dps / 100, np.eye(3)[axis])


def test_a_nod_clicks_where_the_pointer_was_and_leaves_it_there(pointing):
    play = pointing('[pointer]\ndwell_s = 0\ncommands = { nod = "click" }')
    aimed = play(AIM, rest(1)).end
    slow = [move(PITCH, 25, 0.8, 0.5), rest(0.3), move(PITCH, -25, 0.8, 0.5)]
    for nod in ([NOD], [move(PITCH, 8, 1, 3) + move(YAW, 3, 1, 0.5)], slow):
        mouse = play(AIM, rest(1.5), *nod, rest(2))
        assert mouse.presses == [pytest.approx((1, *aimed), abs=4)]
        assert mouse.end == pytest.approx(aimed, abs=4)


def test_a_quick_nod_is_withheld_and_a_quick_look_down_is_not_lost(pointing):
    play = pointing('[pointer]\ndwell_s = 0\nacceleration = 1\ncommands = { nod = "click" }')
    assert play(move(PITCH, 12, 0.4), rest(1)).places[:, 1].max() < 60
    assert play(move(PITCH, 12, 0.25, 0.5), rest(2)).end == pytest.approx([0, 360], abs=10)


def test_a_spotted_gesture_is_taken_back_to_its_start_with_no_garbage(pointing, workbench, project):
    play = pointing('[pointer]\ndwell_s = 0\ncommands = { nod = "scroll" }')
    workbench.run(_SPOTTED)
    play(AIM, rest(1), move(PITCH, 5, 0.6, 0.5), rest(0.7))
    nod = project_events(project).numbers["nod"]
    across, down, steps = workbench.evaluate(f"spot(loop.source.rig, loop.sample, {nod})")
    assert [across, down] == pytest.approx([0, -150], abs=5) and steps > 3


def test_no_click_comes_until_the_wearer_has_aimed(pointing):
    play = pointing(wake='["shake", "nod"]')
    long_wake = [*WAKE[:2], move(PITCH, 20, 2.1, 3.5), rest(3)]
    assert play(*long_wake, move(YAW, 2, 0.5), rest(3)).presses == []
    assert play(*long_wake, AIM, rest(4)).presses == [pytest.approx((1, 240, 0), abs=10)]
    assert play(*long_wake, move(YAW, 6, 1.5), rest(3)).buttons == [1]  # away and back clicks the same place


def test_slow_aiming_arrives_and_quick_aiming_goes_further(pointing):
    play = pointing()
    for axis, expected in ((YAW, [-90, 0]), (PITCH, [0, 90])):
        mouse = play(glide(axis, 1, 3), rest(5))
        assert mouse.end == pytest.approx(expected, abs=12)
        assert mouse.presses == [pytest.approx((1, *expected), abs=12)]
    slow, quick = (play(move(YAW, -20, seconds, 0.5), rest(2)).end[0] for seconds in (2, 0.4))
    assert slow == pytest.approx(600, abs=15) and 900 < quick < 1200


def test_a_drifting_gyroscope_neither_moves_it_nor_clicks(pointing):
    play, motion = pointing(), Wearer(9).perform([("still", 150)]).motion()
    plain = play(motion)
    drifted = play(motion + np.outer(np.minimum(np.arange(len(motion)) / 6000, 2), [0, 0, 0, 1, 1, 1]))
    assert len(drifted.presses) <= len(plain.presses) + 3
    assert np.abs(np.subtract(drifted.end, plain.end)).sum() < 300


@pytest.fixture(scope="module")
def computer():
    """Unlike a replay, it gives the board no rest at power-up."""
    with desktop(dwell_s=0, commands={"nod": "click"}) as computer:
        yield computer


def test_it_starts_for_a_head_that_is_never_still(computer):
    trace = computer.play(motion_of(move(YAW, 4, 30, 12), move(YAW, -10, 0.8, 0.5), move(YAW, 4, 5, 2)))
    assert trace.times_s[1] < 15
    assert trace.at(30) - trace.at(20) == pytest.approx([0, 0], abs=40)
    assert trace.at(35.8) - trace.at(30) == pytest.approx([300, 0], abs=60)


def test_a_first_estimate_that_was_made_in_a_turn_is_put_right(computer):
    trace = computer.play(motion_of(glide(YAW, 5, 3), rest(30)))
    assert trace.at(10)[0] > 500 and trace.at(33) - trace.at(22) == pytest.approx([0, 0], abs=10)


def test_the_head_sets_the_speed_and_the_way_of_scrolling(pointing):
    play = pointing('[pointer.commands]\ntilt_left = "scroll"')
    looks = [(PITCH, 8), (PITCH, 5), (PITCH, -13), (PITCH, -8), (PITCH, 8), (YAW, -15), (YAW, 15)]
    script = [part for axis, degrees in looks for part in (move(axis, degrees, 1, 0.5), rest(2))]
    mouse = play(LEFT, rest(2), *script, LEFT, rest(2), AIM, rest(2))
    holds = [(6 + 3 * number, 8 + 3 * number) for number in range(len(looks))]
    assert [mouse.steps("wheel", *each) for each in holds] == pytest.approx([-10, -20, 0, 10, 0, 0, 0], abs=1)
    assert [mouse.steps("pan", *each) for each in holds] == pytest.approx([0, 0, 0, 0, 0, 10, 0], abs=1)
    assert mouse.presses == [pytest.approx((1, 240, 0), abs=10)]


def test_scrolling_needs_no_pointing_and_ends_with_its_own_gesture(pointing):
    play = pointing('tilt_left = "scroll"', preset="media")
    down, up = move(PITCH, 8, 1, 0.5), move(PITCH, -8, 1, 0.5)
    mouse = play(LEFT, rest(2), down, rest(2), up, rest(2), LEFT, rest(2), down, rest(2))
    assert mouse.steps("wheel", 0, 10) < -9 and mouse.steps("wheel", 10, 20) == 0 and mouse.end == [0, 0]


def test_dwelling_goes_off_and_on_and_the_next_dwell_is_chosen_once(pointing):
    play = pointing('[pointer.commands]\ntilt_left = "dwell"\ntilt_right = "next_dwell:right_click"')
    there, back, toggle, choose = ([each, rest(2.5)] for each in (AIM, AIM_BACK, LEFT, RIGHT))
    assert play(*there, *choose, *back, *there).buttons == [1, 2, 1]
    assert play(*toggle, *there, *choose, *back, *there, *toggle, *back).buttons == [2, 1]


def test_two_dwells_drag(pointing):
    mouse = pointing('[pointer.commands]\ntilt_left = "next_dwell:drag"')(LEFT, rest(2), AIM, rest(2), AIM, rest(2))
    assert sum(each.dx for each in mouse.reports if each.buttons) == pytest.approx(240, abs=10)
    assert mouse.presses == [pytest.approx((1, 240, 0), abs=10)] and not mouse.reports[-1].buttons


@pytest.mark.parametrize(("radius_deg", "buttons"), [(0.5, []), (2.5, [1])])
def test_a_wider_radius_lets_an_unsteady_head_dwell(pointing, radius_deg, buttons):
    play = pointing(f"[pointer]\ndwell_radius_deg = {radius_deg}")
    assert play(AIM, move(YAW, 1.2, 5, 5)).buttons == buttons


@pytest.mark.long
@pytest.mark.skipif(not (DATA / "head_brisk").exists(), reason="the real recordings are absent")
def test_real_nods_click_where_they_pointed(computer):
    errors = benchmark.nod_errors(computer, benchmark.nod_trials(benchmark.UNSEEN)["Bursts"][:20])
    assert len(errors) >= 16 and np.median(errors[:, 0]) <= 15


@pytest.mark.slow
def test_a_wearer_who_never_stops_aiming_does_not_teach_the_pointer_to_creep():
    with desktop() as computer:
        aimer = fitts.Aimer(computer, 1, tremor_deg=0, drift_dps=2)
        trials = [aimer.select(np.array([300 * (number % 2), 200]), 48) for number in range(50)]
    assert sum(trial.is_hit for trial in trials) >= 45
