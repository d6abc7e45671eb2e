"""Drawn gestures on real recordings: single takes, streams, and the codebook paper's protocol."""

import functools
import importlib.util

import numpy as np

from benchmarks.common import data_set, heard, table
from kinekit import DrawnModel, KinekitError, Recipe, Workers
from kinekit.methods.gestures import shape
from kinekit.methods.gestures.hmms import answers, fit
from kinekit.methods.gestures.report import paper_protocol
from kinekit.methods.gestures.takes import Take
from kinekit.methods.method import labels_in
from kinekit.methods.recipe import CODEBOOKS, LEVELS
from kinekit.methods.registry import method_for
from kinekit.project import nearest_project
from kinekit.project.sensor import Floats
from kinekit.recordings.dataset import read_sessions
from kinekit.recordings.resampling import resample
from kinekit_codegen.hmm import CodebookHmms, GaussianHmms

RATE_HZ = 100
CHOSEN_ON = ("p1", "p2", "p3")  # the people whose scores guided the design
_REST_S = 1.5
_RECIPES = {
    "`hmm`": Recipe("hmm"),
    "`hmm --states 3`": Recipe("hmm", states=3),
    "proposed codebook": Recipe("hmm-codebook"),
    "classic codebook": Recipe("hmm-codebook", codebook="classic"),
}


@functools.cache
def takes_of(name: str) -> list[Take]:
    return Recipe("hmm").load([data_set(name)], nearest_project())


def _float_answer(hmms: GaussianHmms | CodebookHmms, take: Take) -> int:
    from benchmarks import hmm_reference  # only here, so that the other benchmarks run without hmmlearn

    assert take.frames is not None
    if isinstance(hmms, GaussianHmms):
        models = map(hmm_reference.gaussian, hmms.chains)
        observed: np.ndarray = take.features[:, : hmms.feature_count] / 1024
    else:
        symbols = shape.symbols(take.frames, hmms.levels, hmms.roll_levels)
        models = map(hmm_reference.categorical, hmms.hmms)
        observed = np.searchsorted(hmms.symbols, symbols)[:, None]
    return int(np.argmax([model.decode(observed)[0] for model in models]))


def _left_out(takes: list[Take], recipe: Recipe, person: str) -> list[tuple[bool, bool, float]]:
    """For each of the person's takes: is it blind, is it right, and does hmmlearn agree (NaN for "none")."""
    hmms = fit([take for take in takes if take.person != person], recipe)
    own, labels = [take for take in takes if take.person == person], [*labels_in(takes), None]
    return [
        (person not in CHOSEN_ON, labels[n] == take.label, n == _float_answer(hmms, take) if n >= 0 else np.nan)
        for take, n in zip(own, answers(hmms, own, 1), strict=True)
    ]


def _own_five(takes: list[Take], recipe: Recipe, person: str) -> list[bool]:
    groups = [[take for take in takes if (take.person, take.label) == (person, label)] for label in labels_in(takes)]
    known, unseen = ([take for group in groups for take in group[part]] for part in (slice(5), slice(5, None)))
    named = answers(fit(known, recipe), unseen, 1)
    return [[*labels_in(known), None][number] == take.label for take, number in zip(unseen, named, strict=True)]


def accuracy() -> str:
    if not importlib.util.find_spec("hmmlearn"):
        raise KinekitError("it compares with hmmlearn, which is not installed")
    rows = []
    for name in ("head_shapes", "air_letters"):
        takes = takes_of(name)
        for title, recipe in _RECIPES.items():
            jobs = [(recipe, person) for person in sorted({take.person for take in takes})]
            is_blind, is_right, agrees = np.vstack(Workers().map(_left_out, takes, jobs)).T
            own = np.concatenate(Workers().map(_own_five, takes, jobs)).mean()
            shares = is_right.mean(), is_right[is_blind == 1].mean(), own, np.nanmean(agrees)
            rows.append([f"`{name}`", title, *(f"{share:.1%}" for share in shares)])
    return table(["Set", "Model", "People left out", "Of those, blind", "5 own examples", "Same as hmmlearn"], rows)


def joined(person: str) -> tuple[Floats, list[tuple[int, int, str]]]:
    """A person's head shapes in random order with rests between, and where each lies."""
    recordings = [recording for _, recording in read_sessions([data_set("head_shapes") / person])]
    parts, spans, at = [], [], 0
    for number in np.random.default_rng(0).permutation(len(recordings)):
        motion = resample(recordings[number], recordings[number].motion(), RATE_HZ).values
        rest = np.tile(motion[0] * [1, 1, 1, 0, 0, 0], (round(_REST_S * RATE_HZ), 1))
        parts += [rest, motion]
        at += len(rest) + len(motion)
        spans.append((at - len(motion), at, recordings[number].texts["label"][0]))
    return np.vstack([*parts, rest]), spans


def tally(found: list[tuple[int, int, str]], spans: list[tuple[int, int, str]]) -> tuple[int, int, int]:
    """The gestures, those found with the right label, and all other detections."""
    right = sum(any(a < end and b > start and name == label for a, b, name in found) for start, end, label in spans)
    return len(spans), right, len(found) - right


def _trained(takes: list[Take]) -> DrawnModel:
    return method_for("hmm").train(takes, Recipe("hmm"), nearest_project(), Workers()).model


def _spot(model: DrawnModel, motions: list[Floats]) -> list[tuple[int, int, str]]:
    return [
        (each.start, each.end, each.label) for events in heard(model, motions, nearest_project()) for each in events
    ]


def stream() -> str:
    takes = takes_of("head_shapes")
    everyday = [
        (person in CHOSEN_ON[:2], resample(recording, recording.motion(), RATE_HZ).values)
        for person, recording in read_sessions([data_set("head_everyday")])
    ]
    whole_model = _trained(takes)
    rows = []
    for title, is_chosen in (("chosen on", True), ("blind", False)):
        counts = np.zeros(3, int)
        for person in sorted({take.person for take in takes if (take.person in CHOSEN_ON) == is_chosen}):
            model = _trained([take for take in takes if take.person != person])
            motion, spans = joined(person)
            counts += tally(_spot(model, [motion]), spans)
        motions = [motion for chosen, motion in everyday if chosen == is_chosen]
        false = [label for *_, label in _spot(whole_model, motions)]
        minutes = sum(map(len, motions)) / RATE_HZ / 60
        names = ", ".join(f"{false.count(label)} {label}" for label in sorted(set(false)))
        hourly = f"{60 * len(false) / minutes:.1f} ({names or 0} in {minutes:.0f} min)"
        rows.append([title, f"{counts[1] / counts[0]:.1%} of {counts[0]}", str(counts[2]), hourly])
    return table(["People", "Found, label right", "Other detections", "False an hour, `head_everyday`"], rows)


def codebooks() -> str:
    shares = paper_protocol(takes_of("head_shapes"), Recipe("hmm-codebook"), Workers())
    rows = [[name, *(f"{shares[name, levels].mean():.1%}" for levels in LEVELS)] for name in CODEBOOKS]
    return table(["Codebook", *(f"L = {levels}" for levels in LEVELS)], rows)
