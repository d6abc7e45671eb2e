import itertools

import pytest

import kinekit
from boards import deployed, deployed_file, edited
from kinekit import Glove


@pytest.fixture(params=["pin = 11", 'driver = "drv2605l", channel = 6'], ids=["pwm", "drv2605l"])
def glove(request, board, glove_project):
    with Glove(deployed(board, edited(glove_project, "pin = 11", request.param))) as glove:
        yield glove


def runs(board, glove, seconds, on_pose=lambda: None):
    """Pairs of level and seconds. Every pose arrives meanwhile, so nothing has blocked."""
    levels = []
    for _ in glove.poses(seconds):
        on_pose()
        levels.append(round(board.motor_levels["index"], 1))
    assert len(levels) >= seconds * 100 - 3
    return [(level, len(list(run)) / 100) for level, run in itertools.groupby(levels)]


def test_a_pattern_plays_at_its_strength(board, glove):
    list(glove.poses(0.3))
    glove.buzz("index", [0.1, 0.2, 0.3], strength=0.6)
    *_, first, gap, second, _ = runs(board, glove, 1)
    assert [first, gap, second] == [
        (0.6, pytest.approx(0.1, abs=0.015)),
        (0, pytest.approx(0.2, abs=0.015)),
        (0.6, pytest.approx(0.3, abs=0.015)),
    ]


def test_asking_again_and_again_cannot_pass_the_cap(board, glove):
    list(glove.poses(0.3))
    found = runs(board, glove, 3, lambda: glove.buzz("index", 5))
    assert max(seconds for level, seconds in found if level) == pytest.approx(2, abs=0.02)
    assert found[-2] == (0, pytest.approx(0.5, abs=0.03))


def ctrl_c(board, glove):
    board.write(b"\x03")
    board.run_unread(0.02)


def lost_link(board, glove):
    board.run_unread(1.05)


def goodbye(board, glove):
    glove.link.close()
    board.run_unread(0.03)


@pytest.mark.parametrize("mishap", [ctrl_c, lost_link, goodbye])
def test_every_motor_stops(board, glove, mishap):
    for finger in glove.fingers:
        glove.buzz(finger, 30)
    list(glove.poses(0.2))
    assert all(board.motor_levels.values())
    mishap(board, glove)
    assert not any(board.motor_levels.values())


def test_every_motor_stops_on_an_exception(board, glove):
    path = deployed_file(board, "kinekit_fw/recognition/hand_shape.py")
    path.write_text(path.read_text() + "\nHandShape.step = lambda self, sample: 1 // (sample[0] < 80)\n")
    board.perform(kinekit.Wearer(0).perform([("still", 1)]).motion().repeat(11, axis=0).reshape(100, 66), 100)
    glove = Glove(board)
    glove.buzz("index", 30)
    list(glove.poses(0.2))
    assert board.motor_levels["index"]
    with pytest.raises(kinekit.DisconnectedError, match="ZeroDivisionError"):
        list(glove.poses(9))
    assert not any(board.motor_levels.values())


def test_a_driver_that_missed_its_stop_is_told_again(board, glove_project):
    with Glove(deployed(board, edited(glove_project, "pin = 11", 'driver = "drv2605l", channel = 6'))) as glove:
        glove.buzz("index", 0.2)
        list(glove.poses(0.1))
        channel = board.buses[0].multiplexer.channels[6]
        saved = channel.pop(0x5A)
        list(glove.poses(0.5))
        assert board.motor_levels["index"] == 1
        channel[0x5A] = saved
        list(glove.poses(0.1))
        assert board.motor_levels["index"] == 0
