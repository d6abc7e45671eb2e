import pytest

import kinekit
from kinekit.bench.cases import measure
from kinekit.bench.profiler import Profiler, TracedPico

SUBJECT = """
import micropython

@micropython.asm_thumb
def spin(r0):  # three cycles a turn
    label(again)
    sub(r0, 1)
    bne(again)

@micropython.viper
def kernel(turns: int):
    spin(turns)

@micropython.native
def fail():
    raise ValueError

class Thing:
    def step(self, turns):
        try:
            fail()
        except ValueError:
            kernel(turns)
            kernel(turns)
"""


def test_cycles_go_to_the_function_of_any_kind_that_spends_them(pico_image):
    with TracedPico() as pico:
        profiler = Profiler(pico)
        profiler.load({"subject.py": SUBJECT})
        profiler.run("import subject\nthing = subject.Thing()")
        timing = profiler.time("time_calls(thing.step, [10_000] * 4)")
    shares = {share.function.removeprefix("subject."): share for share in profiler.shares}
    assert {name: share.calls for name, share in shares.items()} == {"spin": 2, "kernel": 2, "fail": 1, "Thing.step": 1}
    assert shares["spin"].own_us == pytest.approx(2 * 30_000 / 125, rel=0.02)
    assert shares["Thing.step"].whole_us == pytest.approx(sum(share.own_us for share in shares.values()), abs=0.3)
    assert shares["Thing.step"].whole_us == pytest.approx(timing.us, rel=0.03)


def test_only_the_emulated_pico_is_profiled():
    with pytest.raises(kinekit.DataError, match="Only the emulated Pico"):
        next(measure(port=object(), profile=True))
