"""Any signals, on real recordings through the firmware: a glove's signs, uWave's gestures, and activities."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import kinekit
from benchmarks.common import DATA, data_set, heard, spotter_of, table
from kinekit import DataError, DrawnModel, Project, Recipe, Workers
from kinekit.methods.folds import make_folds
from kinekit.methods.gestures.scoring import tally
from kinekit.methods.outcomes import Tally
from kinekit.methods.registry import method_for
from kinekit.project import nearest_project
from kinekit.project.sensor import Floats
from kinekit.recordings.folders import label_in_name
from kinekit.recordings.labels import NONE
from kinekit.recordings.resampling import resample
from kinekit.recordings.signals import at_rest

_KNOWN_TAKES, _LAST_SEEN_TAKE = 5, 12
_LEFT_OUT_SIGNS, _CHOICES = 5, 4
_SETTLING_S = 3
_BLIND_UWAVE = ("p4", "p5")
_BLIND_ACTIVITIES = ("p5", "p8", "p15", "p19", "p23", "p27", "p30")

# What lies between two takes: for each sample, how far the pose has gone from the end of one to the start of the next.
GLIDING = np.linspace(0, 1, 150)
HOLDING = np.rint(GLIDING)
NO_REST = GLIDING[:0]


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
    model: DrawnModel, paths: Sequence[Path], project: Project, between: Floats = HOLDING
) -> tuple[Floats, list[tuple[int, int, str]]]:
    """The takes in random order, with a rest before the first and after the last."""
    rate_hz, parts, spans, at = project.settings.sensor.rate_hz, [], [], 0
    shares, rest = between[:: 100 // rate_hz, None], np.ones((2 * rate_hz, 1))
    last = None
    for number in np.random.default_rng(0).permutation(len(paths)):
        recording = kinekit.read_recording(paths[number])
        take = resample(recording, recording.columns(model.signals), rate_hz).values
        gap = rest * take[0] if last is None else last + (take[0] - last) * shares
        parts += [at_rest(model.signals, gap), take]
        at, last = at + len(gap) + len(take), take[-1]
        spans.append((at - len(take), at, recording.texts["label"][0]))
    return np.vstack([*parts, at_rest(model.signals, rest * take[-1])]), spans


def spotted(model: DrawnModel, paths: Sequence[Path], between: Floats = HOLDING) -> Tally:
    motion, spans = joined(model, paths, nearest_project(), between)
    return tally(heard(model, [motion], nearest_project())[0], spans, 0)


def _found(events: Tally) -> str:
    return f"{1 - events.missed / events.performed:.1%} of {events.performed:,}, {events.false} others"


def _silent_shares(name: str, seed: int) -> tuple[float, float]:
    """Of the takes of signs that were left out: those that give no event in a stream, and those named "none"."""
    first, later = first_and_later(name)
    unknown = np.random.default_rng(seed).permutation(np.unique(truths(first)))[:_LEFT_OUT_SIGNS]
    model = spotter_of([path for path in first if truths([path]) not in unknown])
    strange = [path for path in later if truths([path]) in unknown]
    return 1 - spotted(model, strange).false / len(strange), np.mean(named(model, strange) == NONE)


def _glove(_: None, name: str) -> list[str]:
    first, later = first_and_later(name)
    model, blind = spotter_of(first), [path for path in later if _number(path) > _LAST_SEEN_TAKE]
    streams = [spotted(model, paths, between) for between in (NO_REST, GLIDING) for paths in (later, blind)]
    right = [named(model, paths) == truths(paths) for paths in (later, blind)]
    silent = np.transpose([_silent_shares(name, seed) for seed in range(_CHOICES)])
    return [
        *map(_found, streams),
        *(f"{each.mean():.1%} of {len(each)}" for each in right),
        *(f"{each.mean():.1%}, at worst {each.min():.0%}" for each in silent),
    ]


def signs() -> str:
    names = "glove_signs", "glove_letters"
    titles = [
        *("Found in a stream with no rest", "Of those, blind", "Found with rests between", "Of those, blind"),
        *("Cut takes named rightly", "Of those, blind"),
        *("Five unknown signs give no event", 'Cut, they are named "none"'),
    ]
    columns = Workers().map(_glove, None, [(name,) for name in names])
    return table(["", *(f"`{name}`" for name in names)], list(zip(titles, *columns, strict=True)))


def _stranger(folder: Path, person: str, input_name: str) -> list[Tally]:
    """Between rests that glide, between rests that hold, and cut."""
    model = spotter_of([path for path in sorted(folder.glob("*/*")) if path.parent.name != person], input_name)
    own = sorted((folder / person).iterdir())
    cut = Tally(len(own), int(np.sum(named(model, own) != truths(own))))
    return [spotted(model, own, GLIDING), spotted(model, own, HOLDING), cut]


def _one_example(folder: Path, person: str, day: int) -> list[list[float]]:
    """On the same day and on others: the shares found in a stream, and named rightly."""
    examples = sorted((folder / person).glob(f"*_d{day}_01.*"))
    model, others = spotter_of(examples, "auto"), sorted(set((folder / person).iterdir()) - set(examples))
    days = ([path for path in others if (f"_d{day}_" in path.name) == is_same] for is_same in (True, False))
    return [[1 - spotted(model, own).missed / len(own), np.mean(named(model, own) == truths(own))] for own in days]


def uwave() -> str:
    folder = uwave_folder()
    people = sorted(each.name for each in folder.iterdir())

    def row(title: str, outcomes: Sequence[list[Tally]]) -> list[str]:
        gliding, holding, cut = (sum(each, Tally()) for each in zip(*outcomes, strict=True))
        return [title, _found(gliding), _found(holding), f"{1 - cut.missed / cut.performed:.1%}"]

    chosen = Workers().map(_stranger, folder, [(person, "auto") for person in people])
    networks = Workers().map(_stranger, folder, [(person, "signals") for person in _BLIND_UWAVE])
    rows = [
        row("People left out", chosen),
        row("Of those, the two blind people", [chosen[people.index(person)] for person in _BLIND_UWAVE]),
        row("The same two, with `--input signals`", networks),
    ]
    from_one = np.mean(Workers().map(_one_example, folder, [(p, day) for p in people for day in (1, 4, 7)]), axis=0)
    for title, (found, right) in zip(("the same day", "other days"), from_one, strict=True):
        rows.append([f"One example a gesture, {title}", "", f"{found:.1%}", f"{right:.1%}"])
    return table(["uWave", "Found between rests that glide", "Between rests that hold", "Cut takes named"], rows)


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
