"""What both kinds of HMM offer."""

from kinekit_fw.recognition.trail import Trail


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

    def _observe(self, trail: Trail, first: int, count: int) -> bool:
        raise NotImplementedError

    def _cost(self, gesture: int) -> int:
        raise NotImplementedError
