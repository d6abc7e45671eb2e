"""From takes to a model of held poses, and of movements that lie between rests."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from kinekit.errors import DataError
from kinekit.methods.gestures.lesson import Budget, Lesson
from kinekit.methods.gestures.poses import learn_poses
from kinekit.methods.gestures.stillness import learn_sensing
from kinekit.project.sensor import Integers
from kinekit.recordings.labels import or_leave_out
from kinekit_codegen.gesture_matchers import MAX_LABELS
from kinekit_codegen.gestures import Gestures

JUDGING_US = 45_000  # on a Pico; about a quarter of the rest that ends a gesture


def fit(
    takes: Sequence[Integers],
    classes: ArrayLike,
    people: ArrayLike,
    signals: list[str],
    rate_hz: int,
    ram_bytes: int,
    matcher: str = "templates",
    negatives: Sequence[Integers] = (),
    judging_us: int = JUDGING_US,
    architecture: str | None = None,
    names: Sequence[str] = (),
) -> Gestures:
    """`classes` numbers the `names` from 0. `ram_bytes` is a limit, and `judging_us` is kept to if anything can."""
    labels, persons = np.asarray(classes, dtype=np.int64), np.unique(np.asarray(people), return_inverse=True)[1]
    _check(takes, labels, signals)
    sensing, is_pose = learn_sensing(takes, labels, signals, rate_hz)
    frames = sensing.frames(takes, rate_hz)
    is_held = is_pose[labels] & (frames.counts > 0)
    is_moved = ~is_pose[labels] & (frames.where(frames.activity > sensing.rest).counts > 0)
    if missing := set(labels.tolist()) - set(labels[is_held | is_moved].tolist()):
        faint = [names[number] if names else f"gesture {number + 1}" for number in sorted(missing)]
        raise DataError(
            f"The takes of {faint[0]!r} are too short or too faint. Record them again{or_leave_out(faint, names)}."
        )
    budget = Budget(ram_bytes, judging_us, architecture)
    poses = learn_poses(sensing, frames.of_takes(is_held), labels[is_held], persons[is_held]) if is_held.any() else None
    if is_moved.any():
        moved = [take for take, is_kept in zip(takes, is_moved, strict=True) if is_kept]
        lesson = Lesson(moved, labels[is_moved], persons[is_moved], sensing, poses, rate_hz, budget)
        return lesson.learn(matcher, negatives)
    model = Gestures(sensing, None, poses)
    budget.require_ram(model)
    return model


def _check(takes: Sequence[Integers], labels: Integers, signals: list[str]) -> None:
    if not len(takes) or labels.max() >= MAX_LABELS:
        raise DataError(f"A model holds 1 to {MAX_LABELS} gestures. Record some, or leave some out.")
    if set(labels.tolist()) != set(range(labels.max() + 1)):
        raise DataError("One of the gestures has no take. Record it, or leave it out.")
    if any(take.shape[1:] != (len(signals),) for take in takes):
        raise DataError(f"Every take must have the {len(signals)} signals {', '.join(signals)}.")
