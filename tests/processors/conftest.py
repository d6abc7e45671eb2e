"""These tests run the real .mpy files on each processor, under qemu. `make test-boards` builds what they need."""

import contextlib
import os
from unittest import mock

import pytest

from kinekit.project.profiles import load_profile
from kinekit.simulation.virtual_board import VirtualBoard


@pytest.fixture(scope="session")
def on():
    """Opens a virtual board of a profile: with its processor's code, or else with the computer's own MicroPython."""

    @contextlib.contextmanager
    def on(board_name, has_own_code=True):
        with mock.patch.dict(os.environ, KINEKIT_SIM="qemu" if has_own_code else ""):
            profile = load_profile(board_name)
            with VirtualBoard(profile=profile) as board:
                assert (board.architecture == profile.architecture) == has_own_code
                yield board

    return on
