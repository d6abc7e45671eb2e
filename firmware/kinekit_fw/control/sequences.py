"""From sequences of gestures to commands."""

from micropython import const

_MAX_LENGTH = const(4)


class Sequences:
    """`add` and `wait` return a command's number, or -1."""

    def __init__(self, bindings: list[list[int]], steps: list[int], patience_ms: int) -> None:
        """A binding is a command's number, then its labels. A sequence that may go on waits so long for its next.

        `steps` are the labels that go on with a sequence or break it. Any other passes it by, and counts alone.
        """
        self.bound = [label for binding in bindings for label in binding[1:]]
        self.length = self.waited_ms = 0
        self._bindings = bindings
        self._steps = steps
        self._patience_ms = patience_ms
        self._sequence = [0] * _MAX_LENGTH

    def reset(self) -> None:
        self.length = self.waited_ms = 0

    def add(self, label: int) -> int:
        if label not in self._steps:
            for binding in self._bindings:
                if binding[1] == label:
                    return binding[0]
            return -1
        self._sequence[self.length] = label
        self.length += 1
        self.waited_ms = 0
        return self._match(is_over=False)

    def wait(self, dt_ms: int) -> int:
        self.waited_ms += dt_ms
        return self._match(is_over=True) if self.waited_ms >= self._patience_ms else -1

    def _match(self, is_over: bool) -> int:
        command = -1
        may_go_on = False
        for binding in self._bindings:
            fits = len(binding) > self.length
            for position in range(self.length):
                fits = fits and binding[1 + position] == self._sequence[position]
            if fits and len(binding) == self.length + 1:
                command = binding[0]
            elif fits:
                may_go_on = True
        if may_go_on and not is_over:
            return -1
        self.reset()
        return command
