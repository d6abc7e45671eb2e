"""An app's whole loop on the emulated Pico, with its heap locked, so that the first byte of garbage would stop it."""

from dataclasses import dataclass

from kinekit.bench.meter import Meter
from kinekit.board.events import Event, EventReader
from kinekit.board.link import Link
from kinekit.errors import KinekitError
from kinekit.project import Project
from kinekit.project.sensor import Floats
from kinekit.simulation.emulated_pico import EmulatedPico
from kinekit.toolchain.bundle import FOLDER, Bundle

_BUILD = f"from kinekit_fw import start\nloop, period_ms = start.build('{FOLDER}/settings.json')"
_RUN = """import micropython
idle, ran_ms = lambda: None, time.ticks_ms()
micropython.heap_lock()
try: loop.run(period_ms, idle, idle)
finally: ran_ms = time.ticks_ms() - ran_ms; micropython.heap_unlock()"""
_LATEST_STATUS_S = 1.5


@dataclass(frozen=True)
class Run:
    """`arrivals_s` says when each event reached the host, counted from the start of the motion."""

    events: list[Event]
    arrivals_s: list[float]
    lost_samples: int
    ram_bytes: int
    busy_share: float  # of the time, in which the loop did not sleep


def run_locked(project: Project, bundle: Bundle, motion: Floats, has_slow_wires: bool = False) -> Run:
    """The motion, at the project's rate, goes in through the sensors' registers. Slow wires take their real time."""
    rate_hz = project.settings.sensor.rate_hz
    with EmulatedPico() as pico:
        meter = Meter(pico)
        pico.wire(project)
        meter.load_bundle(bundle)
        ram_bytes = meter.ram_bytes(_BUILD)
        if has_slow_wires:
            pico.pace_wires(project.profile.i2c[0].frequency_hz)
        pico.feel(motion, rate_hz)
        began_s = pico.now_s()
        meter.launch(_RUN)
        while "" in pico.sensors and not pico.sensor.samples_taken:  # a lone sensor's motion begins with its FIFO
            pico.run_unread(0.001)
            began_s = pico.now_s() - (pico.sensor.samples_taken + 1) / rate_hz
        link = Link(pico)
        reader, events, arrivals_s, heard_s = EventReader(link.settings), [], [], 0.0
        for frame in link.frames(len(motion) / rate_hz - (pico.now_s() - began_s)):
            heard_s = pico.now_s()
            if event := reader.read(frame):
                events.append(event)
                arrivals_s.append(heard_s - began_s)
        if pico.now_s() - heard_s > _LATEST_STATUS_S:
            raise KinekitError(f"the app stopped after {heard_s - began_s:.1f} s: {pico.last_error}")
        meter.interrupt()
        lost_samples, idle_ms, ran_ms = meter.evaluate("(loop.lost_samples, loop.idle_ms, ran_ms)")
    return Run(events, arrivals_s, lost_samples, ram_bytes, 1 - idle_ms / ran_ms)
