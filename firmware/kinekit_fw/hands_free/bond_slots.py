"""Gives each bonded computer a number from 1 to 3 that stays its own, for the order of the bonds changes."""

from binascii import hexlify, unhexlify

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_NUMBERS = (1, 2, 3)


class BondSlots:
    def __init__(self, stored: "Any", peers: list[bytes], offered: list[int]) -> None:
        """`peers` are the bonds' keys, oldest first, and `offered` the numbers that the wearer can choose."""
        self._offered = [number for number in _NUMBERS if number in offered]
        self._keys: dict[int, bytes] = {}
        try:
            for number in _NUMBERS:
                if (key := unhexlify(stored[number - 1])) in peers and not self.number_of(key):
                    self._keys[number] = key
        except (ValueError, TypeError, LookupError):
            pass
        for key in peers[-len(_NUMBERS) :]:
            if not self.number_of(key):
                self._keys[self._free_number(peers)] = key

    def number_of(self, key: bytes | None) -> int:
        """0 if it has none."""
        for number in _NUMBERS:
            if key and self._keys.get(number) == key:
                return number
        return 0

    def is_paired(self, number: int, peers: list[bytes]) -> bool:
        return self._keys.get(number) in peers

    def seat(self, key: bytes, peers: list[bytes]) -> int:
        """A computer that has just been paired gets a number that can be chosen, even if that displaces another."""
        number = self.number_of(key) or self._free_number(peers)
        if number not in self._offered:
            self._keys[number] = self._keys.get(self._offered[-1], b"")
            number = self._offered[-1]
        self._keys[number] = key
        return number

    def stored(self) -> list[str]:
        return [hexlify(self._keys.get(number, b"")).decode() for number in _NUMBERS]

    def _free_number(self, peers: list[bytes]) -> int:
        for number in self._offered + list(_NUMBERS):
            if not self.is_paired(number, peers):
                return number
        return self._offered[-1]
