"""Cases on boards, where every case on every board would take CI too long."""

import pytest


def on_boards_in_turn(cases, board_names, everywhere=()):
    """Each case on one of the boards, or on all if it is among `everywhere`. The other pairs are marked `slow`."""
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else [case]),
            board_name,
            marks=() if case in everywhere or place == turn % len(board_names) else pytest.mark.slow,
        )
        for turn, case in enumerate(cases)
        for place, board_name in enumerate(board_names)
    ]
