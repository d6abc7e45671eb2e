"""A model's false events in ordinary life: those that were counted, and those that it predicts."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from kinekit.methods.outcomes import Rows

_WORST_FILES = 5


@dataclass(frozen=True)
class Background:
    """`seconds` is each file's length, and `events` the file and the label of each false event."""

    labels: list[str]
    seconds: dict[str, float]
    events: list[tuple[str, str]]
    predicted_per_hour: dict[str, float]

    @property
    def hours(self) -> float:
        return sum(self.seconds.values()) / 3600

    @property
    def false_per_hour(self) -> float:
        return len(self.events) / self.hours

    def __str__(self) -> str:
        counted = f"{len(self.events):,} false in {self.hours:.3g} hours, or {_rate(self.false_per_hour)} an hour"
        predicted = f"; predicted: {_rate(sum(self.predicted_per_hour.values()))}" * bool(self.predicted_per_hour)
        return f"background: {counted}{predicted}"

    def tables(self) -> list[Rows]:
        header, predicted = ["label", "false", "an hour"], self.predicted_per_hour
        rows = [[label, f"{count:,}", _rate(count / self.hours)] for label, count in self._by_label().items()]
        if predicted:
            header.append("predicted")
            rows = [[*row, _rate(predicted[row[0]]) if row[0] in predicted else ""] for row in rows]
        worst = [[file, f"{count:,}", f"{self.seconds[file] / 60:.1f}"] for file, count in self._by_file() if count]
        return [(header, rows), (["file", "false", "minutes"], worst[:_WORST_FILES])] if worst else [(header, rows)]

    def as_json(self) -> dict[str, Any]:
        predicted = self.predicted_per_hour
        return {
            "hours": self.hours,
            "false": len(self.events),
            "false_per_hour": self.false_per_hour,
            "by_label": {
                label: {
                    "false": count,
                    "false_per_hour": count / self.hours,
                    "predicted_per_hour": predicted.get(label),
                }
                for label, count in self._by_label().items()
            },
            "files": [
                {"file": file, "hours": self.seconds[file] / 3600, "false": count} for file, count in self._by_file()
            ],
        }

    def _by_label(self) -> dict[str, int]:
        return dict.fromkeys(self.labels, 0) | Counter(label for _, label in self.events)

    def _by_file(self) -> list[tuple[str, int]]:
        counts = Counter(file for file, _ in self.events)
        return sorted(((file, counts[file]) for file in self.seconds), key=lambda each: -each[1])


def prediction_sentence(per_hour: Mapping[str, float]) -> str:
    each = ", ".join(f"{label} {_rate(rate)}" for label, rate in per_hour.items())
    return f"In an hour of ordinary life, expect about {_rate(sum(per_hour.values()))} false events ({each})."


def _rate(per_hour: float) -> str:
    return f"{per_hour:,.{2 if per_hour < 1 else 1 if per_hour < 10 else 0}f}"
