"""What a generated module fills in. kinekit_codegen.gestures says what each number means, and checks its range."""

from array import array


class Matcher:
    """Entries to measure an observation against. Each belongs to a gesture, and takes `entry_us` on a Pico."""

    def __init__(self, table: bytes, owners: bytes, far: int, entry_us: int) -> None:
        self.table = table
        self.owners = owners
        self.far = far
        self.entry_us = entry_us

    def distance(self, observed: array[int], entry: int) -> int:
        raise NotImplementedError


class Sensing:
    def __init__(self, kinds: bytes, driver_count: int, rest: int, knee: int) -> None:
        self.kinds = kinds
        self.driver_count = driver_count
        self.rest = rest
        self.knee = knee


class View:
    def __init__(self, projection: bytes, features: int, kept: int, summed: int, steps: int, width: int) -> None:
        self.projection = projection
        self.features = features
        self.kept = kept
        self.summed = summed
        self.steps = steps
        self.width = width


class Movements:
    def __init__(
        self, view: View, matcher: Matcher, gates: tuple[tuple[int, ...], ...], longest_ms: int, pause_ms: int
    ) -> None:
        self.view = view
        self.matcher = matcher
        self.gates = gates
        self.longest_ms = longest_ms
        self.pause_ms = pause_ms


class Poses:
    def __init__(self, matcher: Matcher, width: int, reach: int, radius: int, hold_ms: int) -> None:
        self.matcher = matcher
        self.width = width
        self.reach = reach
        self.radius = radius
        self.hold_ms = hold_ms


class Model:
    def __init__(self, sensing: Sensing, movements: Movements | None, poses: Poses | None) -> None:
        self.sensing = sensing
        self.movements = movements
        self.poses = poses
