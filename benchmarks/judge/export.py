"""A trained network as the firmware's integers."""

import numpy as np

from benchmarks.common import ROOT
from benchmarks.judge.training import PER_OCTAVE, Network
from kinekit.project.sensor import Integers

PATH = ROOT / "firmware" / "kinekit_fw" / "control" / "head" / "network.py"
_ONE, _ZERO = 32, 128  # as in the firmware's judge.py
_BYTES_A_LINE = 28


def as_bytes(network: Network, centres: Integers) -> bytes:
    units = np.column_stack([network.biases * PER_OCTAVE, network.weights.T * _ONE, network.votes * _ONE])
    return bytes([*network.weights.shape, *centres.tolist(), *(np.rint(units).astype(int).ravel() + _ZERO).tolist()])


def source(network: Network, centres: Integers, least_log_odds: float) -> str:
    content = as_bytes(network, centres)
    rows = (content[at : at + _BYTES_A_LINE] for at in range(0, len(content), _BYTES_A_LINE))
    lines = "".join('    b"' + "".join(f"\\x{byte:02x}" for byte in row) + '"\n' for row in rows)
    threshold = round(_ONE * (least_log_odds - float(network.offset[0])))
    return (
        '"""The weights of judge.py. `python -m benchmarks.judge` writes this file."""\n\n'
        "from micropython import const\n\n"
        f"THRESHOLD = const({threshold})  # at the default sensitivity\n"
        f"NETWORK = (\n{lines})\n"
    )
