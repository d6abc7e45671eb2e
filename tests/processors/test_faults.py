"""Linking frees and renames what only the recovery from a fault may need, so the linked apps are put through faults."""

import pytest

import kinekit
from benchmarks import radio_soak, soak


@pytest.fixture
def headset(tmp_path, monkeypatch):
    monkeypatch.setenv("KINEKIT_SIM", "qemu")
    return kinekit.init("head", tmp_path)


def test_a_linked_controller_recovers_from_every_fault(headset):
    result = soak.soak(headset, 120)
    assert result.board.architecture == "armv6m" and len(result.faults) == 7 and result.commands > 5
    assert (result.other_text, result.board.resets, result.stuck_keys) == ([], 0, 0)
    assert abs(result.uncounted_samples) <= result.faults.total()


def test_and_from_every_fault_on_the_air(headset):
    result = radio_soak.soak(headset, 170)
    assert result.board.architecture == "xtensawin" and len(result.faults) == 9 and result.presses > 5
    assert (result.other_text, result.board.resets, result.stuck_keys, result.leaks) == ([], 0, 0, 0)
