"""What both kinds of HMM offer."""

from micropython import const

from kinekit_fw.recognition.trail import Trail

_AT_GATE = const(50)
_DOUBT = const(8 * 256)  # the cost beyond the gate at which nothing is left


class Hmms:
    """A model for each gesture. Costs are negative log-likelihoods for one step, in 256ths."""

    def __init__(self, gates: tuple[tuple[int, int], ...]) -> None:
        """For each gesture, the highest cost and the shortest path at which it is believed."""
        self.gates = gates
        self.cost = 0

    def best(self, trail: Trail, first: int, count: int) -> int:
        """The likeliest gesture of these frames, or -1 if none is possible. Sets `cost`."""
        best = -1
        if self._observe(trail, first, count):
            for gesture in range(len(self.gates)):
                cost = self._cost(gesture)
                if best < 0 or cost < self.cost:
                    best = gesture
                    self.cost = cost
        return best

    def confidence(self, best: int) -> int:
        """Per cent, for the latest `best`: 50 at its gate, and 0 where it is surely something else."""
        return min(max(_AT_GATE + _AT_GATE * (self.gates[best][0] - self.cost) // _DOUBT, 0), 100)

    def _observe(self, trail: Trail, first: int, count: int) -> bool:
        raise NotImplementedError

    def _cost(self, gesture: int) -> int:
        raise NotImplementedError
