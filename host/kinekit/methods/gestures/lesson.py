"""Choosing how to match movements, among the variants that the board has room and time for."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from kinekit.apps.budget import TooLargeError
from kinekit.methods.gestures import gates
from kinekit.methods.gestures.holding_out import HeldOut
from kinekit.methods.gestures.pauses import allow_for_pauses
from kinekit.methods.gestures.variants import Variant
from kinekit.methods.gestures.views import ViewName, learn_view
from kinekit.project.sensor import Integers
from kinekit_codegen.gesture_matchers import CHAIN_FEATURES
from kinekit_codegen.gesture_movements import Gate, Movements
from kinekit_codegen.gesture_poses import Poses
from kinekit_codegen.gesture_signals import MAX_FEATURES, Frames, Sensing
from kinekit_codegen.gestures import Gestures
from kinekit_codegen.thumb.gestures import for_architecture

# For each matcher, from the most to the least.
_FEATURES = {"templates": (MAX_FEATURES, 12, 8), "hmm": (CHAIN_FEATURES, 8)}
_PARTS = {"templates": (12, 8, 6, 4, 3, 2, 1), "hmm": (8, 6, 4)}
_TAKES_A_TEMPLATE, _USUAL_TEMPLATES = 10, 4
_AXES = 3
# How many fewer errors a variant needs, to replace one that was tried before.
_BETTER_BY_SHARE, _BETTER_BY_TAKES = 0.15, 2


@dataclass(frozen=True)
class Budget:
    ram_bytes: int
    judging_us: int
    architecture: str | None

    def allows(self, model: Gestures) -> bool:
        return self.has_room(model) and for_architecture(model, self.architecture).judging_us <= self.judging_us

    def has_room(self, model: Gestures) -> bool:
        return self._needed_bytes(model) <= self.ram_bytes

    def _needed_bytes(self, model: Gestures) -> int:
        return for_architecture(model, self.architecture).cost.ram_bytes

    def require_ram(self, model: Gestures) -> None:
        if not self.has_room(model):
            raise TooLargeError(
                f"These gestures need {self._needed_bytes(model):,} bytes of RAM, and there are {self.ram_bytes:,}.",
                "Use fewer gestures, shorter ones, or fewer signals.",
            )


@dataclass
class Lesson:
    """The takes that move, and what else goes into their model."""

    takes: list[Integers]
    classes: Integers
    people: Integers
    sensing: Sensing
    poses: Poses | None
    rate_hz: int
    budget: Budget
    _moving: dict[float, Frames] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._labels, self._owners = np.unique(self.classes, return_inverse=True)

    def learn(self, matcher: str, negatives: Sequence[Integers]) -> Gestures:
        best: tuple[Variant, HeldOut] | None = None
        for variant in (variant for view in self._views() for variant in self._variants(view, matcher)):
            if not best or self.budget.has_room(self._draft(variant)):
                held_out = variant.try_out(*self._seen_by(variant), self._owners, self.people)
                if not best or _is_better(held_out, best[1]):
                    best = variant, held_out
        assert best, "there is no view"
        model = self._model(*best, negatives)
        self.budget.require_ram(model)
        return model

    def _views(self) -> list[ViewName]:
        """The likeliest first. A hand's pose is much of a sign; a lone sensor's tilt and vigour vary more."""
        is_rate = self.sensing.is_rate
        is_lone = "angle" not in self.sensing.kinds and (~is_rate).sum() <= _AXES
        views: list[ViewName] = ["both", "shape", "measured"] if is_lone else ["measured", "shape"]
        return [*views, "turning"] if is_rate.any() and not is_rate.all() else views

    def _variants(self, view: ViewName, matcher: str) -> list[Variant]:
        """Features come before parts. If nothing fits the budget, the smallest is still offered."""
        smallest = [Variant(view, matcher, features, _PARTS[matcher][-1]) for features in _FEATURES[matcher]]
        least = next((variant for variant in smallest if self.budget.allows(self._draft(variant))), smallest[-1])
        larger = (dataclasses.replace(least, parts=parts) for parts in _PARTS[matcher])
        most = next((variant for variant in larger if self.budget.allows(self._draft(variant))), least)
        if matcher == "hmm":
            return [most]
        # A mean is steadier than its examples, so there are more templates only where they are many or prove better.
        takes_each = int(np.bincount(self._owners).max())
        usual = min(max(takes_each // _TAKES_A_TEMPLATE, 1), _USUAL_TEMPLATES)
        counts = dict.fromkeys(min(parts, most.parts, takes_each) for parts in (usual, 1, most.parts))
        return [dataclasses.replace(most, parts=parts) for parts in counts]

    def _seen_by(self, variant: Variant) -> tuple[Sensing, Frames]:
        sensing = variant.sensing(self.sensing)
        if sensing.knee_dps not in self._moving:
            frames = sensing.frames(self.takes, self.rate_hz)
            self._moving[sensing.knee_dps] = frames.where(frames.activity > sensing.rest)
        return sensing, self._moving[sensing.knee_dps]

    def _draft(self, variant: Variant) -> Gestures:
        """A model that is good only for its costs."""
        sensing, moving = self._seen_by(variant)
        first = moving.of_takes(np.arange(len(self.takes)) == 0)
        view = learn_view(variant.view, sensing, first, self._owners[:1], variant.features)
        closed = [Gate(label, 0, 0, 0, 0, 0) for label in self._labels.tolist()]
        matcher = variant.blank(view.feature_count, self._owners)
        return Gestures(sensing, Movements(view, matcher, closed, 1, gates.longest_s(moving), 0), self.poses)

    def _model(self, variant: Variant, held_out: HeldOut, negatives: Sequence[Integers]) -> Gestures:
        sensing, moving = self._seen_by(variant)
        view, matcher = variant.learn(sensing, moving, self._owners)
        movements = gates.learn_gates(view, matcher, held_out, moving, self._owners, self._labels)
        if len(negatives):
            movements = gates.keep_out(movements, sensing.frames(negatives, self.rate_hz), sensing.rest)
        frames = sensing.frames(self.takes, self.rate_hz)
        return Gestures(sensing, allow_for_pauses(movements, frames, sensing.rest, self.classes), self.poses)


def _is_better(new: HeldOut, old: HeldOut) -> bool:
    return new.error_count <= old.error_count - max(_BETTER_BY_SHARE * old.error_count, _BETTER_BY_TAKES)
