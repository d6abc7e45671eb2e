"""A menu of settings, each with a few values, that four moves get through."""

from micropython import const

NEXT = const(0)
PREVIOUS = const(1)
SELECT = const(2)
BACK = const(3)


class Menu:
    """Select opens an item, and then takes the value shown. Back closes it unchanged."""

    def __init__(self, value_counts: list[int]) -> None:
        self.item = 0
        self.shown = -1  # the value on offer, while an item is open
        self.values = [0] * len(value_counts)
        self._counts = value_counts

    def move(self, move: int) -> bool:
        """True if it has set a value."""
        is_open = self.shown >= 0
        step = 1 if move == NEXT else -1
        if move < SELECT and is_open:
            self.shown = (self.shown + step) % self._counts[self.item]
        elif move < SELECT:
            self.item = (self.item + step) % len(self._counts)
        elif move == SELECT and not is_open:
            self.shown = self.values[self.item]
        else:
            if move == SELECT:
                self.values[self.item] = self.shown
            self.shown = -1
            return move == SELECT
        return False
