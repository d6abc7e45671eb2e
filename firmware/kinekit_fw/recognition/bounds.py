"""Is this anything like what a label's examples were? kinekit.methods.classifier.bounds is the host's twin."""

import micropython
from micropython import const

_WHOLE = const(100)
_FARTHEST = const(1 << 20)  # beyond any margin, and it overflows nothing
# The table is a count of features, then that many rows for each label.
_FEATURE = const(0)
_LOWEST = const(1)
_HIGHEST = const(2)
_MARGIN = const(3)
_ROW_WORDS = const(4)


@micropython.viper
def likeness(row: ptr32, features: ptr32, label: int) -> int:
    """Per cent: whole within the label's bounds, and nothing once the shares of margin that are used add up to one."""
    count = row[0]
    row = ptr32(uint(row) + 4 * (1 + _ROW_WORDS * count * label))
    left = _WHOLE
    for _ in range(count):
        value = features[row[_FEATURE]]
        excess = value - row[_HIGHEST] if value > row[_HIGHEST] else row[_LOWEST] - value
        if excess > 0:
            left -= (excess if excess < _FARTHEST else _FARTHEST) * _WHOLE // row[_MARGIN]
            if left <= 0:
                return 0
        row = ptr32(uint(row) + 4 * _ROW_WORDS)
    return left
