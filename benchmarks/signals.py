"""Any signals, on real recordings through the firmware: a glove's signs, uWave's gestures, and activities."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import kinekit
from benchmarks.common import DATA, data_set, heard, table
from kinekit import DataError, DrawnModel, Project, Recipe, Workers
from kinekit.methods.folds import make_folds
from kinekit.methods.gestures.scoring import tally
from kinekit.methods.registry import method_for
from kinekit.project import nearest_project
from kinekit.project.sensor import Floats
from kinekit.recordings.labels import NONE, label_in_name
from kinekit.recordings.resampling import resample
from kinekit.recordings.signals import at_rest

GESTURE = Recipe("gesture")
_KNOWN_TAKES, _LAST_SEEN_TAKE = 5, 12
_LEFT_OUT_SIGNS, _CHOICES = 5, 10
_REST_S = 1.5
_SETTLING_S = 3
_BLIND_UWAVE = ("p4", "p5")
_BLIND_ACTIVITIES = ("p5", "p8", "p15", "p19", "p23", "p27", "p30")


def _number(path: Path) -> int:
    return int(path.name.partition(".")[0].rpartition("_")[2])


def first_and_later(name: str) -> tuple[list[Path], list[Path]]:
    paths = sorted(data_set(name).glob("*/*.gz"))
    return [p for p in paths if _number(p) <= _KNOWN_TAKES], [p for p in paths if _number(p) > _KNOWN_TAKES]


def uwave_folder() -> Path:
    folder = Path(os.environ.get("KINEKIT_UWAVE", DATA / "uwave"))
    if not folder.is_dir():
        raise DataError(f"uWave is not in {folder}; set KINEKIT_UWAVE")
    return folder


def named(model: DrawnModel, paths: Sequence[Path]) -> np.ndarray:
    return np.array([each.label for each in kinekit.replay(model, paths, whole=True)])


def truths(paths: Sequence[Path]) -> np.ndarray:
    return np.array([label_in_name(path).removesuffix("_d") for path in paths])


def joined(
    model: DrawnModel, paths: Sequence[Path], project: Project, glides: bool = False
) -> tuple[Floats, list[tuple[int, int, str]]]:
    """The takes in random order. A rest holds the last pose for half its time and then the next; or glides between."""
    rate_hz, parts, spans, at = project.settings.sensor.rate_hz, [], [], 0
    shares = np.linspace(0, 1, round(_REST_S * rate_hz))[:, None]
    last = None
    for number in np.random.default_rng(0).permutation(len(paths)):
        recording = kinekit.read_recording(paths[number])
        take = resample(recording, recording.columns(model.signals), rate_hz).values
        last = take[0] if last is None else last
        parts += [at_rest(model.signals, last + (take[0] - last) * (shares if glides else shares > 0.5)), take]
        at, last = at + len(shares) + len(take), take[-1]
        spans.append((at - len(take), at, recording.texts["label"][0]))
    return np.vstack([*parts, at_rest(model.signals, take[-1] + 0 * shares)]), spans


def spotted(model: DrawnModel, paths: Sequence[Path], glides: bool = False) -> tuple[int, int, int]:
    """The takes, those found with the right label, and all other events."""
    motion, spans = joined(model, paths, nearest_project(), glides)
    events = tally(heard(model, [motion], nearest_project())[0], spans, 0)
    return events.performed, events.performed - events.missed, events.false


def without_some(name: str, seed: int, model: DrawnModel, right: np.ndarray) -> tuple[float, float]:
    """The share of the unknown signs' takes that get "none", and the points that the others lose."""
    first, later = first_and_later(name)
    kept = np.random.default_rng(seed).permutation(model.labels)[_LEFT_OUT_SIGNS:].tolist()
    answers = named(kinekit.train(first, Recipe("gesture", labels=kept)).model, later)
    is_known = np.isin(truths(later), kept)
    return np.mean(answers[~is_known] == NONE), 100 * np.mean(
        right[is_known] * 1.0 - (answers == truths(later))[is_known]
    )


def signs() -> str:
    columns = []
    for name in ("glove_signs", "glove_letters"):
        first, later = first_and_later(name)
        model = kinekit.train(first, GESTURE).model
        right, is_blind = named(model, later) == truths(later), np.array(list(map(_number, later))) > _LAST_SEEN_TAKE
        streams = (spotted(model, later, glides) for glides in (False, True))
        rejected, lost = np.transpose(Workers().map(without_some, name, [(n, model, right) for n in range(_CHOICES)]))
        columns.append(
            [
                *(f"{each.mean():.1%} of {len(each)}" for each in (right, right[is_blind])),
                *(f"{found / count:.1%}, {false} others" for count, found, false in streams),
                f"{rejected.mean():.1%}, at worst {rejected.min():.0%}",
                f"{lost.mean():.1f} points, at worst {lost.max():.1f}",
            ]
        )
    titles = [
        *("Later takes named rightly", "Of those, blind"),
        *("Found in a stream, with rests that hold a pose", "With rests that glide"),
        *('Five unknown signs answered "none"', "What that costs the known ones"),
    ]
    return table(["", "`glove_signs`", "`glove_letters`"], list(zip(titles, *columns, strict=True)))


def _stranger(folder: Path, person: str) -> tuple[int, ...]:
    model = kinekit.train([each for each in sorted(folder.iterdir()) if each.name != person], GESTURE).model
    own = sorted((folder / person).iterdir())
    return int(np.sum(named(model, own) == truths(own))), *spotted(model, own), spotted(model, own, glides=True)[1]


def _one_example(folder: Path, person: str, day: int) -> list[list[float]]:
    """On the same day and on others: the shares named rightly, and answered "none"."""
    own = sorted((folder / person).iterdir())
    examples = [path for path in own if f"_d{day}_" in path.name and _number(path) == 1]
    others = [path for path in own if path not in examples]
    answers = named(kinekit.train(examples, GESTURE).model, others)
    is_same_day = np.array([f"_d{day}_" in path.name for path in others])
    outcomes = answers == truths(others), answers == NONE
    return [[each[days].mean() for each in outcomes] for days in (is_same_day, ~is_same_day)]


def uwave() -> str:
    folder = uwave_folder()
    people = sorted(each.name for each in folder.iterdir())
    strangers = np.array(Workers().map(_stranger, folder, [(person,) for person in people]))
    right, count, found, false, gliding = strangers.sum(axis=0)
    blind = strangers[np.isin(people, _BLIND_UWAVE)].sum(axis=0)
    same_day, other_days = np.mean(
        Workers().map(_one_example, folder, [(p, d) for p in people for d in (1, 4, 7)]), axis=0
    )
    rows = [
        ["People left out, each take named", f"{right / count:.1%} of {count:,}"],
        ["Of those, the two blind people", f"{blind[0] / blind[1]:.1%}"],
        ["Found in a stream, with rests that hold a pose", f"{found / count:.1%}, {false} others"],
        ["With rests that glide", f"{gliding / count:.1%}"],
        ["One example a gesture, the same day", f'{same_day[0]:.1%}, and {same_day[1]:.1%} "none"'],
        ["One example a gesture, other days", f'{other_days[0]:.1%}, and {other_days[1]:.1%} "none"'],
    ]
    return table(["uWave", ""], rows)


def activities() -> str:
    project, rows = nearest_project(), []
    folds = make_folds(Recipe().load([data_set("activities")], project))
    for recipe in (Recipe(), Recipe("svm-linear", "summary:3"), Recipe("forest", "summary:3")):
        counts: dict[str, np.ndarray] = {}
        for group in range(len(folds.groups)):
            model = method_for(recipe.kind).train(folds.without([group]), recipe, project, Workers()).model
            spans = {span.session: span for span in folds.within(group)}
            for span in spans.values():
                length_s = (span.stop - span.start) / project.settings.sensor.rate_hz
                counts[span.person] = counts.get(span.person, 0) + np.array([0, max(length_s - _SETTLING_S, 0)])
            for each in kinekit.replay(model, spans):
                if each.label == spans[each.file].label:
                    counts[spans[each.file].person][0] += max(each.end - max(each.start, _SETTLING_S), 0)
        totals = (np.sum([counts[person] for person in people], axis=0) for people in (counts, _BLIND_ACTIVITIES))
        options = "the defaults" if recipe == Recipe() else f"`--model {recipe.kind} --input {recipe.input}`"
        rows.append([options, *(f"{right_s / total_s:.1%}" for right_s, total_s in totals)])
    return table(["`activities`", "All 21 people", "The 7 blind ones"], rows)
