import itertools
from array import array

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import kernels
from benchmarks.common import fitted
from kinekit import Recipe, Wearer
from kinekit.apps.layout import Layout
from kinekit.apps.player import Player
from kinekit.methods.gestures import shape
from kinekit.methods.gestures.board import recogniser
from kinekit.methods.gestures.codebook import roll_levels
from kinekit.methods.gestures.tracing import trace
from kinekit_codegen.hmm import Chain, CodebookHmms, Discrete, Gate, GaussianHmms, symbol_count

trail = kernels.firmware("recognition.trail")
codebook = kernels.firmware("recognition.codebook_hmm")

poses = st.lists(st.tuples(*[st.sampled_from([0, 180, -180]) | st.floats(-180, 180)] * 3), min_size=2, max_size=12)


def trail_of(turns_deg):
    board = trail.Trail(kernels.firmware("motion.orientation").Orientation(), 100, 16)
    frames, angles = [], array("i", [0] * 3)
    for at, quaternion in enumerate(Rotation.from_rotvec(turns_deg, degrees=True).as_quat(scalar_first=True)):
        rotation = array("i", [0] * 9 + [round(part * 2**30) for part in quaternion])
        trail._write(board.ring, 5 * at, 5 * max(at - 1, 0), rotation)
        codebook.euler(board.ring, at, angles)
        frames.append([*board.ring[5 * at : 5 * at + 5], *angles])
    return board, np.array(frames) - np.repeat([32768, 0], 4)


@settings(max_examples=25)
@given(poses, st.sampled_from([-2, 0, 2]), st.sampled_from([0.05, 0.3]))
def test_gaussian_costs_equal_their_twin_and_overflow_nothing(turns_deg, mean, deviation):
    hmms = GaussianHmms(
        [Chain([0.6, 0.7, 1], [[mean] * 12, [0.1] * 12, [-mean] * 12], [[deviation] * 12] * 3)], [Gate(0, 0)]
    )
    board, frames = trail_of(turns_deg)
    on_board = kernels.load(hmms.source()).hmms
    on_board.best(board, 0, len(frames))
    features = shape.describe_rotation(shape.rotation_path(frames), shape.upward(frames))
    assert list(on_board._features) == features.ravel().tolist()
    assert on_board.cost == hmms.costs(features[None]).item()


@settings(max_examples=25)
@given(poses, st.integers(3, 8), st.sampled_from(["classic", "proposed"]), st.booleans())
def test_codebook_costs_equal_their_twin(turns_deg, levels, name, knows_all):
    board, frames = trail_of(turns_deg)
    symbols = shape.symbols(frames, levels, roll_levels(name, levels))
    known = sorted(set(symbols.tolist() if knows_all else symbols[:1].tolist()))
    chances = np.random.default_rng(0).dirichlet
    model = Discrete(*(chances([1] * size, rows).tolist() for size, rows in ((4, None), (4, 4), (len(known), 4))))
    hmms = CodebookHmms(levels, roll_levels(name, levels), known, [model], [Gate(0, 0)])
    on_board, expected = kernels.load(hmms.source()).hmms, hmms.costs(symbols)
    assert on_board.best(board, 0, len(frames)) == (-1 if expected is None else 0)
    assert expected is None or on_board.cost == expected.item()


@pytest.mark.parametrize("levels", range(3, 9))
def test_the_symbols_are_as_many_as_the_papers_equations_say(levels):
    counts = {"classic": 4 * levels**3 - 8 * levels**2 + 4 * levels + 1, "proposed": 6 * levels**2 - 8 * levels + 1}
    around, across = range(-180, 181, 15), range(-90, 91, 15)
    frames = np.pad(np.array(list(itertools.product(around, across, around))) << 8, ((0, 0), (5, 0)))
    for name, count in counts.items():
        assert symbol_count(levels, roll_levels(name, levels)) == count
        assert set(shape.symbols(frames, levels, roll_levels(name, levels))) == set(range(1, count))


@given(st.floats(-179, 179), st.floats(-80, 80), st.floats(-179, 179))
def test_euler_angles_are_yaw_pitch_and_roll(yaw, pitch, roll):
    _, frames = trail_of(Rotation.from_euler("ZYX", [[yaw, pitch, roll]], degrees=True).as_rotvec(degrees=True))
    assert np.allclose(frames[0, 5:] / 256, [yaw, pitch, roll], atol=0.15)


def test_each_board_gives_the_twins_cost(bench, project):
    lesson = Wearer(0).perform([("bow", 16), ("circle", 16)])
    model = fitted([("", lesson)], Recipe("hmm"), project).model
    counts = project.settings.sensor.counts(Wearer(0).perform([("circle", 1.5)]).motion())
    (frames,) = trace([counts], project)
    expected = model.program.costs(shape.describe_rotation(shape.rotation_path(frames), shape.upward(frames))[None])
    player = Player(bench, project)
    player.load_whole(recogniser(model, project, Layout.of_signals(model.signals)), model.signals)
    assert [event.label for event in player.play(counts)] == ["circle"]
    assert bench.evaluate("__import__('kinekit_model').hmms.cost") == expected.min()
