"""Does a model fit a board?"""

import math
import typing
from collections.abc import Sequence

from kinekit.apps.recogniser import Recogniser
from kinekit.errors import DataError
from kinekit.project import Project
from kinekit.project.profiles import Profile
from kinekit.project.sensor import SensorSettings
from kinekit_codegen import Cost
from kinekit_codegen.program import PICO_MHZ, Deployable

_FRAME_BYTES, _SENSOR_BYTES, _STATUS_BYTES_PER_S = 15, 18, 300


class TooLargeError(DataError):
    """A model, or the app around it, needs more memory or time than its board has."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause

    def __str__(self) -> str:
        return " ".join(self.args)


def cost_on(profile: Profile, cost: Cost) -> Cost:
    """A Pico's cost, scaled by the clock alone: only the Pico has been measured, and that in an emulator."""
    return Cost(math.ceil(cost.time_us * PICO_MHZ / profile.cpu_mhz), cost.ram_bytes)


def fits(profile: Profile, cost: Cost) -> bool:
    cost = cost_on(profile, cost)
    return cost.time_us <= profile.budget.time_us and cost.ram_bytes <= profile.budget.ram_bytes


def _require_fit(program: Deployable, profile: Profile, board: str, ram_allowance: float) -> None:
    ram_bytes = round(ram_allowance * profile.budget.ram_bytes)
    cost = cost_on(profile, program.cost)
    if cost.time_us <= profile.budget.time_us and cost.ram_bytes <= ram_bytes:
        return
    raise TooLargeError(
        f"The model does not fit {board}. With {program.size} it needs {cost.ram_bytes:,} bytes and "
        f"{cost.time_us:,} µs a sample; the budget is {ram_bytes:,} bytes and "
        f"{profile.budget.time_us:,} µs.",
        "Run `kinekit train` again here, which sizes it to this board or says what would fit. Rules that you wrote "
        "yourself have to be shortened.",
    )


def require_all_fit(recognisers: Sequence[Recogniser], project: Project) -> None:
    """Each alone, and all together: a board's models share one budget."""
    profile, board = project.profile, project.settings.board
    for each in recognisers:
        _require_fit(each.program, profile, board, each.ram_allowance)
    left = budget_left(recognisers, profile)
    if len(recognisers) > 1 and min(left.time_us, left.ram_bytes) < 0:
        costs = [(each.name, _charge(each, profile)) for each in recognisers]
        raise DataError(
            f"The models do not fit {board} together: "
            + "; ".join(f"{name} counts as {cost.ram_bytes:,} bytes and {cost.time_us:,} µs" for name, cost in costs)
            + f". They share {profile.budget.ram_bytes:,} bytes and {profile.budget.time_us:,} µs a sample. Train the "
            "largest again, which sizes it to its share or says what would fit."
        )


def budget_left(recognisers: Sequence[Recogniser], profile: Profile) -> Cost:
    """Negative where they take more than there is."""
    charges = [_charge(each, profile) for each in recognisers]
    return Cost(
        profile.budget.time_us - sum(each.time_us for each in charges),
        profile.budget.ram_bytes - sum(each.ram_bytes for each in charges),
    )


def _charge(recogniser: Recogniser, profile: Profile) -> Cost:
    cost = cost_on(profile, recogniser.program.cost)
    return Cost(cost.time_us, round(cost.ram_bytes / recogniser.ram_allowance))


def describe_cost(cost: Cost, project: Project) -> str:
    cost = cost_on(project.profile, cost)
    return f"predicted on {project.settings.board}: {cost.time_us:,} µs a sample, {cost.ram_bytes:,} bytes"


def fastest_whole_rate_hz(uart_baud: int, sensor_count: int) -> int:
    """At which the console carries every sample, for movement within half of the sensors' ranges."""
    frame_bytes = _FRAME_BYTES + _SENSOR_BYTES * sensor_count
    rates_hz = typing.get_args(SensorSettings.model_fields["rate_hz"].annotation)
    fitting = (rate for rate in rates_hz if not uart_baud or rate * frame_bytes + _STATUS_BYTES_PER_S <= uart_baud / 10)
    return int(max(fitting, default=min(rates_hz)))
