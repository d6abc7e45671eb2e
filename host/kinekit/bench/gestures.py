"""Judging one movement against known gestures. The time depends on a model's shape alone, so its numbers are random."""

import re
from dataclasses import replace
from typing import Literal

import numpy as np

from kinekit.bench.meter import Stopwatch
from kinekit.bench.result import Result
from kinekit.errors import KinekitError
from kinekit.toolchain.bundle import firmware_sources, separate_modules
from kinekit_codegen import Cost
from kinekit_codegen.gesture_matchers import LARGEST_DISTANCE, PACKAGE, TEMPLATE_STEPS, Chains, Templates
from kinekit_codegen.gesture_movements import Gate, Movements
from kinekit_codegen.gesture_signals import FRAME_HZ, Sensing, View
from kinekit_codegen.gestures import Gestures
from kinekit_codegen.hmm import Chain
from kinekit_codegen.thumb.gestures import for_architecture

_LONGEST_S = 1.2


def made_up(sensors: int, features: int, gestures: int, templates: int = 0, states: int = 0) -> Gestures:
    """With so many templates for each gesture, or else an HMM of so many states."""
    random = np.random.default_rng(0)
    kinds: list[Literal["acceleration", "rate", "angle"]] = ["acceleration", "rate"]
    sensing = Sensing([kind for kind in kinds for _ in range(3)] * sensors, True, 10, 200)
    view = View(random.integers(-100, 100, (features, 6 * sensors)).tolist(), [0] * features, features // 3, 0)
    matcher: Templates | Chains
    if templates:
        outlines = random.integers(-40, 40, (gestures * templates, TEMPLATE_STEPS, features))
        matcher = Templates(outlines.tolist(), list(range(gestures)) * templates)
    else:
        tables = random.uniform(0.3, 1, (gestures, 2, states, 1 + features)).tolist()
        matcher = Chains([Chain([0.7] * (states - 1) + [1], *pair) for pair in tables])
    gates = [Gate(label, LARGEST_DISTANCE, 0, 100_000, 0, 0) for label in range(gestures)]
    return Gestures(sensing, Movements(view, matcher, gates, LARGEST_DISTANCE, _LONGEST_S, 0.5), None)


def judging(case: str, is_portable: bool, meter: Stopwatch) -> Result:
    model = made_up(sensors=1, features=8, gestures=8, templates=4)
    result = measure_judging(meter, case, model, is_portable)
    return replace(result, what=result.what + ", in viper" * is_portable)


def measure_judging(meter: Stopwatch, case: str, model: Gestures, is_portable: bool) -> Result:
    """Of the longest movement. The RAM is the model's and a Finder's, without the firmware's code."""
    model = for_architecture(model, None if is_portable else meter.architecture)
    source = model.source()
    modules = [f"{PACKAGE}.finder", f"{PACKAGE}.namer", *re.findall(r"^from (\S+) import", source, re.MULTILINE)]
    if is_portable:  # the firmware's kernels too
        meter.load(firmware_sources(*modules))
    else:
        meter.load_compiled(separate_modules(meter.architecture, *modules))
    meter.load({"generated.py": source})
    meter.run(f"import {', '.join(modules)}\ngestures = {PACKAGE}")
    ram_bytes = meter.ram_bytes(
        f"from generated import model\nfinder = gestures.finder.Finder(model, {FRAME_HZ}, 1000)"
    )
    take = np.random.default_rng(0).integers(-9000, 9000, (round(_LONGEST_S * FRAME_HZ), model.channel_count))
    path = meter.put("take", take.astype("<i4").tobytes())
    meter.run(
        f"namer = gestures.namer.Namer(model, {FRAME_HZ})\nrow = array('i', bytearray({4 * model.channel_count}))\n"
        f"with open({path!r}, 'rb') as file:\n while file.readinto(row): namer.step(row)"
    )
    timing = meter.time("time_calls(gestures.namer.Namer.finish, [namer])")
    if meter.evaluate("[namer.finish(), namer.confidence]") != np.ravel(model.name([take], FRAME_HZ)).tolist():
        raise KinekitError(f"The case {case} gives a wrong answer, so its time means nothing. Check its files.")
    predicted = Cost(model.judging_us, model.cost.ram_bytes)
    return Result.of(case, f"judge a movement: {model.size}", timing, ram_bytes, predicted)
