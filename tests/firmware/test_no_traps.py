"""Whatever has happened, the wearer can get back to pointing, and a sleeping controller holds nothing down."""

import json

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from boards import edited, with_text
from kinekit.apps.hid_player import HidPlayer
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.bundle import FOLDER
from kinekit.workflows.building import checked_controller, project_events
from kinekit.workflows.project_models import project_models, recogniser_of
from kinekit_fw import protocol

# The real loop, on a head that rests unless it is told to turn. Gestures come as the events that they would be.
WEARER = f"""
from kinekit_fw import events, protocol
class Wearer:
    def __init__(self):
        self.loop = start.build('{FOLDER}/settings.json')[0]
        self.rig = self.loop.source.rig
        self.down, self.moves, self.clicks, self.mode = {{}}, 0, 0, None
        self.rig.keyboard.send = self.receive
        self.rig.link.send_numbers = self.hear
        self.turn(0, 1.6)
        self.rig.controller.report()
    def receive(self, number, payload):
        self.down[number] = payload & 7 if number == 3 else payload if number < 3 else 0
        self.moves += number == 3 and payload >> 8 & 255 != 0
        self.clicks += number == 3 and payload == 1
        return True
    def hear(self, kind, first, *_):
        if kind == protocol.CONTROL:
            self.mode = first
    def turn(self, rate_dps, seconds):
        sample = self.loop.sample
        for _ in range(int(20 * seconds)):
            timed_playback.Clock.now_ms += 50
            sample[0] += 1
            for word, value in enumerate((0, 0, 16384, 0, 0, 131 * rate_dps)):
                sample[1 + word] = value
            all(stage.step(sample) for stage in self.loop.stages if not stage.topics)
            for output in self.rig.outputs:
                output.update()
    def do(self, what, value):
        if what == 'gesture':
            self.rig.events.notify(events.SWING, value, self.loop.sample[0], self.loop.sample[0], 100)
        elif what == 'command':
            self.rig.controller.run(value)
        elif what == 'gap':
            self.loop.sample[0] += value
        self.turn(value if what == 'turn' else 0, value if what == 'rest' else 0.5)
        return [self.mode, any(self.down.values()), self.moves, self.clicks]
"""
COMMANDS = """
[pointer.commands]
"shake, tilt_left" = ["drag", "sticky_shift", "dwell_off", "next_dwell:right_drag", "scroll", "pointer", "sleep"]
"""


@pytest.fixture
def wearing(board, project):
    def load(*changes, text):
        own = with_text(edited(project, *changes, "rate_hz = 100", "rate_hz = 20"), text)
        bench, labels = Workbench(board), project_events(own)
        HidPlayer(bench, own, [recogniser_of(model, own) for model in project_models(own).values()])
        bench.run(WEARER)

        def do(*steps):
            """The mode, whether anything is down, and the moves and clicks so far, after each step."""
            steps = [(what, labels.numbers[value] if what == "gesture" else value) for what, value in steps]
            return json.loads(bench.run(f"import json\nprint(json.dumps([wearer.do(*step) for step in {steps}]))"))

        names = [row[0] for row in checked_controller(own, labels)["commands"]]
        return lambda: bench.run("wearer = None\nwearer = Wearer()"), do, names

    return load


def happenings(command_count):
    return st.lists(
        st.tuples(st.just("gesture"), st.sampled_from(["nod", "shake", "tilt_left", "tilt_right"]))
        | st.tuples(st.just("command"), st.integers(0, command_count - 1))
        | st.tuples(st.just("rest"), st.sampled_from([2, 6]))
        | st.tuples(st.sampled_from(["turn", "gap"]), st.just(20)),
        min_size=1,
        max_size=12,
    )


def points_and_clicks(do):
    before, *_, after = do(("rest", 2), ("turn", 15), ("rest", 3))
    return after[2] > before[2] and after[3] > before[3]


def test_with_a_wake_gesture(wearing):
    changes = '"media"', '"pointer"', "sleep_after_s = 30", "sleep_after_s = 5"
    power_up, do, names = wearing(*changes, text=COMMANDS)

    @settings(max_examples=40)
    @given(happenings(len(names)))
    @example([("command", 0), ("gesture", "tilt_right"), ("rest", 6)])
    @example([("command", names.index(name)) for name in ("wake", "drag", "dwell_off", "scroll")] + [("rest", 6)])
    def check(steps):
        power_up()
        states = do(*steps, ("rest", 2))
        for (what, value), before, (mode, is_down, *_) in zip(steps[1:], states, states[1:], strict=False):
            assert not (mode == protocol.ASLEEP != before[0] and is_down)
            assert mode == protocol.PAUSED or before[0] != protocol.PAUSED or what in ("gesture", "command"), value
        if (mode := states[-1][0]) == protocol.PAUSED:
            mode = do(("rest", 6), ("gesture", "tilt_right"))[-1][0]
            assert mode == protocol.POINTING
        mode, is_down, *_ = do(("command", protocol.SLEEP_COMMAND) if mode == protocol.ASLEEP else ("rest", 6))[-1]
        assert mode == protocol.ASLEEP and not is_down
        do(("command", protocol.WAKE_COMMAND))
        assert points_and_clicks(do)

    check()


def test_with_none_the_gesture_that_starts_the_pointer_also_ends_it(wearing):
    power_up, do, names = wearing('["shake", "nod"]', "[]", text='tilt_left = "pointer"')

    @settings(max_examples=15)
    @given(happenings(len(names)))
    def check(steps):
        power_up()
        modes = [state[0] for state in do(*steps, ("rest", 4), *[("gesture", "tilt_left")] * 2)[-2:]]
        assert sorted(modes) == [protocol.AWAKE, protocol.POINTING]

    check()
