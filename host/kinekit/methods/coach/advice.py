"""Practice in plain words."""

import numpy as np

from kinekit.methods.coach.measures import SIGNIFICANT, Practice, scored_frames
from kinekit.methods.coach.model import CoachModel
from kinekit.methods.coach.running import Decisions

_ON_TIME_S = 0.1
_AS_TAUGHT = 0.1  # of the tempo, or of the range


def verdict(model: CoachModel, practice: Practice) -> str:
    if test := practice.tests.get("F_4"):
        if test.p is None:
            return f"The two groups cannot be compared by this test: {test.declined}."
        finding = "did better than" if test.p < SIGNIFICANT else "cannot be shown to have done better than"
        return f"The first group {finding} the second, in timing and path together (p = {test.p:.3f})."
    if len(practice.decisions) == 1:
        return advice(model, *practice.decisions.values())
    best = min(practice.measures, key=lambda name: practice.measures[name]["F_4"])
    last = list(practice.decisions)[-1]
    return f"The best of {len(practice.decisions)} is {best}. In {last}: {advice(model, practice.decisions[last])}"


def advice(model: CoachModel, decisions: Decisions) -> str:
    scored, findings = scored_frames(decisions), []
    if decisions.late_s[scored].any():  # or else the lesson has no timing
        late_s = float(np.median(decisions.late_s[scored]))
        side = "late" if late_s > 0 else "early"
        findings.append("on time" if abs(late_s) < _ON_TIME_S else f"{abs(late_s):.2f} s {side}")
    if model.path:
        findings.append(f"{1000 * np.median(np.linalg.norm(decisions.errors_m[scored], axis=1)):.0f} mm off the path")
    manners = [
        f"{abs(excess):.0%} too {words[excess > 0]}"
        for values, words in ((decisions.tempos, ("slow", "fast")), (decisions.ranges, ("small", "large")))
        if abs(excess := float(np.median(values[scored])) - 1) >= _AS_TAUGHT
    ]
    where = f"You are {' and '.join(findings)}. " if findings else ""
    return f"{where}Your movement is {' and '.join(manners) or 'as fast and as large as the lesson asks'}."
