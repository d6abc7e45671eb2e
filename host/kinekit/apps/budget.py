"""Does a model fit a board?"""

import math
import typing

from kinekit.errors import DataError
from kinekit.project import Project
from kinekit.project.profiles import Profile
from kinekit.project.sensor import SensorSettings
from kinekit_codegen import Cost
from kinekit_codegen.program import PICO_MHZ, Deployable

_FRAME_BYTES, _SENSOR_BYTES, _STATUS_BYTES_PER_S = 15, 18, 300


def cost_on(profile: Profile, cost: Cost) -> Cost:
    """A Pico's cost, scaled by the clock alone: only the Pico has been measured, and that in an emulator."""
    return Cost(math.ceil(cost.time_us * PICO_MHZ / profile.cpu_mhz), cost.ram_bytes)


def fits(profile: Profile, cost: Cost) -> bool:
    cost = cost_on(profile, cost)
    return cost.time_us <= profile.budget.time_us and cost.ram_bytes <= profile.budget.ram_bytes


def require_fit(program: Deployable, profile: Profile, board: str, ram_allowance: float = 1) -> None:
    ram_bytes = round(ram_allowance * profile.budget.ram_bytes)
    cost = cost_on(profile, program.cost)
    if cost.time_us <= profile.budget.time_us and cost.ram_bytes <= ram_bytes:
        return
    raise DataError(
        f"The model does not fit {board}. With {program.size} it needs {cost.ram_bytes:,} bytes and "
        f"{cost.time_us:,} µs a sample; the budget is {ram_bytes:,} bytes and "
        f"{profile.budget.time_us:,} µs. Train with `--board {board}`, choose a smaller `--model`, "
        "use fewer labels or rules, or raise [budget] in a profile of your own."
    )


def describe_cost(cost: Cost, project: Project) -> str:
    cost = cost_on(project.profile, cost)
    return f"predicted on {project.settings.board}: {cost.time_us:,} µs a sample, {cost.ram_bytes:,} bytes"


def fastest_whole_rate_hz(uart_baud: int, sensor_count: int) -> int:
    """At which the console carries every sample, for movement within half of the sensors' ranges."""
    frame_bytes = _FRAME_BYTES + _SENSOR_BYTES * sensor_count
    rates_hz = typing.get_args(SensorSettings.model_fields["rate_hz"].annotation)
    fitting = (rate for rate in rates_hz if not uart_baud or rate * frame_bytes + _STATUS_BYTES_PER_S <= uart_baud / 10)
    return int(max(fitting, default=min(rates_hz)))
