"""The coach: on real exercises, and in a closed loop with a simulated learner."""

import tempfile
from pathlib import Path

import numpy as np

import kinekit
from benchmarks.common import data_set, fitted, table
from kinekit import Recipe, Workers
from kinekit.methods.coach.board import TEMPOS
from kinekit.methods.coach.distance import match
from kinekit.methods.coach.lesson import FILE_NAME, TEMPLATE
from kinekit.methods.coach.running import runner
from kinekit.methods.scores import Evaluation, accuracy_of
from kinekit.project import Project, nearest_project
from kinekit.wearers import learner
from kinekit_fw.protocol import FRAME_HZ

_RECIPE = Recipe("coach", label_column="style")
_EXERCISES = range(1, 9)


def _files(exercise: int) -> list[Path]:
    return sorted(data_set("exercises_imu").glob(f"*/exercise{exercise}.csv.gz"))


def _near_exhaustive(_: None, exercise: int) -> list[bool]:
    """For a window every two seconds of the first person's labelled movement, with the others as teachers."""
    unseen, *known = map(kinekit.read_recording, _files(exercise))
    model = fitted([("", each) for each in known], _RECIPE, nearest_project()).model
    with runner(nearest_project()) as board:
        seen = board.practise(model, board.feed(unseen, model.sensors))
    patterns, period = np.array(model.teacher_style.patterns), model.period_s * FRAME_HZ
    return [
        seen.distances[frame]
        <= 1.05 * match(seen.signals[: frame + 1].T, patterns, np.array(model.weights), period, TEMPOS).distance
        for frame in np.flatnonzero(unseen.texts["style"][seen.rows] != "")[:: 2 * FRAME_HZ]
    ]


def real() -> str:
    rows = []
    for title, starts_well in (("the defaults", "false"), ("`starts_well = true`", "true")):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, FILE_NAME).write_text(f"version = 1\nstarts_well = {starts_well}\n", encoding="utf-8")
            project = Project(Path(folder), nearest_project().settings, nearest_project().profile)
            results = [kinekit.evaluate(_files(exercise), _RECIPE, project) for exercise in _EXERCISES]
        total = np.sum([each.confusion for each in results if isinstance(each, Evaluation)], axis=0)
        shares = " ".join(f"{100 * each.accuracy:.0f}" for each in results)
        rows.append([title, f"{accuracy_of(total):.1%} of {total.sum()}", total[:, -1].sum(), shares])
    near = np.concatenate(Workers().map(_near_exhaustive, None, [(exercise,) for exercise in _EXERCISES]))
    search = f"The board's search is within 5% of the exhaustive distance on {near.mean():.1%} of {len(near)} windows."
    return table(["Lesson", "Cycles right", "Not found", "By exercise, %"], rows) + f"\n\n{search}"


def _learn(_: None, method: str, cues: str, seed: int) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        project = kinekit.init("coach", folder)
        Path(folder, FILE_NAME).write_text(
            TEMPLATE.replace('method = "class"', f'method = "{method}"'), encoding="utf-8"
        )
        lesson = learner.perform([part for style in learner.STYLES for part in (("", 3), (style, 30))], 100)
        fitted([("", lesson)], Recipe("coach"), project).model.save(project.model_path)
        pupil = learner.Learner(seed, ("early", "late")[seed % 2], roll_deg=50 * seed)
        before = pupil.errors
        with kinekit.connect("sim", project) as board:
            kinekit.deploy(project, board)
            onsets = pupil.practise(board, 75, cues)  # type: ignore[arg-type]
    return [*np.divide(pupil.errors, before), min(np.diff([time_s for time_s, _ in onsets]))]


def closed_loop() -> str:
    rows = []
    for title, method, cues in (
        ("M_class", "class", "on"),
        ("M_sgv", "phase", "on"),
        ("cues off", "class", "off"),
        ("cues scrambled", "class", "scrambled"),
    ):
        path, timing, gaps_s = np.transpose(Workers().map(_learn, None, [(method, cues, seed) for seed in range(4)]))
        rows.append([title, f"{path.mean():.0%}", f"{timing.mean():.0%}", f"{gaps_s.min():.2f} s"])
    return table(["Simulated learners", "Path error left", "Timing error left", "Shortest gap between cues"], rows)
