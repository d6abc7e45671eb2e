"""The Thumb compiler against mpy-cross's viper, on random kernels. test_apps.py has the real ones."""

import pytest

from kinekit.simulation.workbench import Workbench
from random_kernels import both_results, random_module


@pytest.fixture(scope="module", params=["pico", "pico2"])
def arm(request, on):
    with on(request.param) as board:
        yield Workbench(board), 100 if request.param == "pico" else 200


@pytest.mark.parametrize("number", range(100))
def test_a_random_kernel_equals_vipers(arm, number):
    bench, first_seed = arm
    own, stock = both_results(bench, random_module(first_seed + number))
    assert own == stock
