"""Random firmware prints the same linked as it does from mpy-cross, down to the lines of its tracebacks."""

import pytest

from kinekit.toolchain.linking.modules import LinkError
from toolchain.programs import Program


def compare(firmware, seeds, pico=None):
    accepted = results = tracebacks = 0
    for seed in seeds:
        program = Program(seed)
        firmware.write(program.script, **program.sources)
        try:
            linked = firmware.output(pico=pico)
        except LinkError as error:
            assert str(error).startswith("kinekit_fw/arm.py, line "), seed
            continue
        assert linked == firmware.output(stock=True, pico=pico), seed
        accepted += 1
        results += linked.count("\n(")
        tracebacks += linked.count("Traceback")
    assert accepted >= 0.75 * len(seeds)
    assert results > tracebacks > 0


def test_generated_programs_keep_their_meaning(firmware):
    compare(firmware, range(20))


@pytest.mark.long
def test_many_more_do(firmware):
    compare(firmware, range(100, 250))


@pytest.mark.long
def test_they_do_on_the_pico_with_thumb_kernels(firmware, pico_bench):
    compare(firmware, range(300, 308), pico_bench)
