"""Made-up gestures for any signals. A gesture is a path through poses; its rates are those of the path."""

import numpy as np

from kinekit.methods.gestures.fitting import fit

SENSOR = ["ax", "ay", "az", "gx", "gy", "gz"]
ACCELEROMETER = SENSOR[:3]
GLOVE = [f"{finger}.{axis}" for finger in ("thumb", "index", "middle", "ring", "little") for axis in SENSOR]
JOINTS = [f"{finger}.{joint}" for finger in ("index", "middle") for joint in ("mcp", "pip", "dip")]
HOME = 0  # the pose that gestures start from


class Signer:
    def __init__(self, signals, rate_hz=25, seed=0):
        self.signals, self.rate_hz = signals, rate_hz
        self._random = np.random.default_rng(seed)
        kinds = [signal.rpartition(".")[2][0] for signal in signals]
        self._is_rate = np.array(kinds) == "g"
        self._counts_per_radian = np.array([{"a": 16384, "g": 7510}.get(kind, 3667) for kind in kinds])

    def _pose(self, number):
        return np.random.default_rng(number).uniform(-0.8, 0.8, len(self.signals)) * (number != HOME)

    def _counts(self, radians):
        values = np.where(self._is_rate, np.diff(radians, axis=0, prepend=radians[:1]) * self.rate_hz, radians)
        return np.rint((values + self._random.normal(0, 0.004, values.shape)) * self._counts_per_radian).astype(int)

    def hold(self, pose, seconds):
        return self._counts(np.tile(self._pose(pose), (round(seconds * self.rate_hz), 1)))

    def move(self, *poses, leg_s=0.4):
        corners = np.array([self._pose(pose) for pose in poses]) * self._random.uniform(0.95, 1.05)
        count = round(leg_s * (len(poses) - 1) * self._random.uniform(0.85, 1.15) * self.rate_hz)
        along = np.linspace(0, len(poses) - 1, count)
        return self._counts(np.column_stack([np.interp(along, range(len(poses)), column) for column in corners.T]))

    def gesture(self, label, rest_s=0.5):
        path = self.move(HOME, 10 * label + 1, 10 * label + 2, 10 * label + 3, HOME)
        return np.vstack([self.hold(HOME, rest_s), path, self.hold(HOME, rest_s)])

    def teach(self, gestures=3, poses=(), examples=4, ram_bytes=64_000, **options):
        """Labels are the gestures, then the poses."""
        makers = [lambda label=label: self.gesture(label) for label in range(gestures)]
        return self.learn(
            makers + [lambda pose=pose: self.hold(pose, 1) for pose in poses], examples, ram_bytes, **options
        )

    def learn(self, makers, examples=4, ram_bytes=64_000, matcher="templates", **options):
        takes = [make() for make in makers for _ in range(examples)]
        classes = np.repeat(range(len(makers)), examples)
        return fit(takes, classes, ["me"] * len(takes), self.signals, self.rate_hz, ram_bytes, matcher, **options)
