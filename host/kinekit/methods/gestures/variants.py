"""The ways to match movements, and how well each does on takes that it was not shown."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from kinekit.methods.gestures.holding_out import HeldOut, Mask, hold_out
from kinekit.methods.gestures.matchers import learn_chains, learn_templates
from kinekit.methods.gestures.stillness import KNEE_DPS
from kinekit.methods.gestures.views import ViewName, learn_view
from kinekit.project.sensor import Integers
from kinekit_codegen.gesture_matchers import Chains, Templates
from kinekit_codegen.gesture_signals import Frames, Sensing, View
from kinekit_codegen.hmm import Chain

_SHAPE_KNEE_DPS = 400


@dataclass(frozen=True)
class Variant:
    """`parts` is the most templates that a gesture may have, or the states of its HMM."""

    view: ViewName
    matcher: str
    features: int
    parts: int

    def sensing(self, plain: Sensing) -> Sensing:
        """A shape is added up from its rates, so it needs them less bent."""
        return dataclasses.replace(plain, knee_dps=KNEE_DPS if self.view == "measured" else _SHAPE_KNEE_DPS)

    def learn(self, sensing: Sensing, moving: Frames, owners: Integers) -> tuple[View, Templates | Chains]:
        view = learn_view(self.view, sensing, moving, owners, self.features)
        if self.matcher == "hmm":
            return view, learn_chains(view.outlines(moving, Chains.steps), owners, self.parts)
        return view, learn_templates(view.outlines(moving, Templates.steps), owners, self.parts)

    def blank(self, feature_count: int, owners: Integers) -> Templates | Chains:
        """A matcher that has learned nothing, and costs as much as one that has."""
        if self.matcher == "hmm":
            rows = [[1.0] * (1 + feature_count)] * self.parts
            return Chains([Chain([0.5] * self.parts, rows, rows)] * (owners.max() + 1))
        entries = np.repeat(np.arange(owners.max() + 1), np.minimum(np.bincount(owners), self.parts))
        return Templates([[[0] * feature_count] * Templates.steps] * len(entries), entries.tolist())

    def try_out(self, sensing: Sensing, moving: Frames, owners: Integers, people: Integers) -> HeldOut:
        def measure(is_shown: Mask, is_scored: Mask) -> tuple[Integers, Integers]:
            known, shown_owners = np.unique(owners[is_shown], return_inverse=True)
            view, matcher = self.learn(sensing, moving.of_takes(is_shown), shown_owners)
            return matcher.distances(view.outlines(moving.of_takes(is_scored), matcher.steps)), known[matcher.owners]

        return hold_out(measure, owners, people)
