"""Choosing a model: the statistics, the hardest task, and how the work grows."""

import tempfile
from pathlib import Path

import numpy as np

import kinekit
from benchmarks.common import data_set, table, time_command
from kinekit import Recipe
from kinekit.methods.classifier.statistics import SIGNIFICANT, differences
from kinekit.wearers.head import GESTURE_AXES

# Tables 1 and 2 of Borowska-Terka and Strumillo (2020, CC BY 4.0): per cent right in each of ten folds.
PAPER_MODELS = ("tree", "tree-5", "forest", "forest-5", "knn", "svm", "svm-poly")
_FOLDS = {
    "window features": """
        97.63 97.84 98.57 98.52 95.40 97.82 98.14    97.58 97.79 98.56 98.55 95.57 97.80 98.22
        97.50 97.74 98.64 98.58 95.51 97.86 98.22    97.66 97.88 98.62 98.55 95.55 97.76 98.08
        97.55 97.87 98.71 98.60 95.52 97.68 98.17    97.45 97.86 98.56 98.52 95.41 97.79 98.10
        97.49 97.81 98.57 98.57 95.50 97.77 98.03    97.52 98.01 98.64 98.61 95.64 97.88 98.23
        97.62 97.86 98.65 98.55 95.49 97.84 98.17    97.85 98.04 98.79 98.78 95.45 97.87 98.23""",
    "raw samples": """
        97.45 97.59 98.17 98.05 98.19 94.27 92.58    97.41 97.59 98.27 98.14 98.24 94.14 92.54
        97.48 97.57 98.26 98.13 98.21 94.31 92.59    97.41 97.59 98.26 98.11 98.21 94.05 92.39
        97.41 97.52 98.18 98.06 98.20 94.25 92.53    97.43 97.57 98.19 98.08 98.17 94.26 92.55
        97.45 97.60 98.27 98.10 98.19 94.28 92.53    97.43 97.61 98.29 98.13 98.28 94.02 92.32
        97.42 97.63 98.23 98.11 98.22 94.14 92.41    97.40 97.58 98.22 98.12 98.21 94.43 92.72""",
}
PAPER_TESTS = {
    name: differences(dict(zip(PAPER_MODELS, np.array(text.split(), float).reshape(10, 7).T.tolist(), strict=True)))
    for name, text in _FOLDS.items()
}


def paper_statistics() -> str:
    rows = []
    for name, tests in PAPER_TESTS.items():
        alike = (
            f"{first} and {second} (p = {p:.3f})" for (first, second), p in tests.wilcoxon.items() if p >= SIGNIFICANT
        )
        rows.append([name, f"{tests.friedman:.1g}", "; ".join(alike) or "none"])
    return table(["The paper's table for", "Friedman's p", "Pairs that do not differ"], rows)


def seven_classes() -> str:
    rows = []
    for kind, neutral in (("svm", None), ("svm", "still"), ("auto", "still")):
        result = kinekit.evaluate([data_set("head_iisc")], Recipe(kind, neutral=neutral))
        assert isinstance(result, kinekit.Evaluation)
        options = f"--model {kind}" + (f" --neutral {neutral}" if neutral else "")
        rows.append([f"`{options}`", ", ".join(result.models), f"{result.accuracy:.1%}"])
    return table(["Options", "Models", "Samples right"], rows)


def growth() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for seconds in (30, 300):
            folder = Path(scratch, str(seconds))
            for seed in range(6):
                recording = kinekit.Wearer(seed).perform([(gesture, seconds) for gesture in GESTURE_AXES])
                kinekit.write_recording(folder / f"p{seed}" / "all.csv", recording)
            options = ["--models", "forest,svm", "--inputs", "motion,window:0.5", "--no-shuffled"]
            rows.append([f"{6 * 4 * seconds * 100:,}", *time_command(folder, "compare", ".", *options)])
    return table(["Samples", "Time", "Peak memory of a process"], rows)
