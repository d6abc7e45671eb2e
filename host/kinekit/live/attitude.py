"""A sensor's orientation, for drawing alone: no model or command depends on it."""

import math
from collections.abc import Sequence

_LEVELLING_PER_S = 1.5


class Attitude:
    """Rates are integrated, and gravity pulls the tilt back. `quaternion` is w, x, y, z, to a z-up world."""

    def __init__(self, accel_g: Sequence[float]) -> None:
        x, y, z = _unit(accel_g)
        self.quaternion = _unit((1 + z, y, -x, 0)) if z > -0.999 else (0.0, 1.0, 0.0, 0.0)

    def step(self, accel_g: Sequence[float], rates_dps: Sequence[float], step_s: float) -> None:
        w, x, y, z = self.quaternion
        up = 2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)
        felt = _unit(accel_g)
        errors = (felt[axis - 2] * up[axis - 1] - felt[axis - 1] * up[axis - 2] for axis in range(3))
        a, b, c = (
            (math.radians(rate) + _LEVELLING_PER_S * error) * step_s / 2
            for rate, error in zip(rates_dps, errors, strict=True)
        )
        self.quaternion = _unit(
            (w - x * a - y * b - z * c, x + w * a + y * c - z * b, y + w * b - x * c + z * a, z + w * c + x * b - y * a)
        )


def _unit(vector: Sequence[float]) -> tuple[float, ...]:
    size = math.hypot(*vector) or 1
    return tuple(part / size for part in vector)
