"""What a method hands over, for its model to become part of an app."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from kinekit.toolchain.bundle import Part
from kinekit_codegen import thumb
from kinekit_codegen.program import Deployable


@dataclass(frozen=True)
class Holding:
    """How a recogniser that holds a label at all times describes its labels."""

    poses: list[str]  # those that are no movement
    axes: Mapping[str, int]  # roll, pitch or yaw, for those that mostly turn about one
    can_answer_none: bool


@dataclass(frozen=True)
class Recogniser:
    """`program` becomes the module `kinekit_model`. `stage` finds `settings` under the rig's key "model".

    `motion` is the window and the place in a sample of the firmware's `Motion`, if the stage makes one.
    `feedback` is a part that has the motors to itself. `whole` is the stage that names a file as one gesture, and the
    most seconds that it takes.
    """

    labels: list[str]
    program: Deployable
    stage: Part
    settings: dict[str, Any] = field(default_factory=dict)
    holding: Holding | None = None
    motion: tuple[int, int] | None = None
    feedback: Part | None = None
    whole: tuple[Part, float] | None = None
    tail_s: float = 0  # the rest that it needs after a movement, to see that it has ended
    busiest_us: int = 0  # on a Pico, for the slowest sample
    smaller: Deployable | None = None  # a slower program with the same answers, for where memory is short
    portable: Deployable | None = None  # the same in viper, for where `program` is Thumb and cannot run
    ram_allowance: float = 1  # times the board's budget; the whole app must still fit its memory
    buffer_bytes: int = 0  # that its stage holds, beyond the program's cost
    tables: tuple[str, ...] = ()  # of kinekit.toml, which only this kind of recogniser reads

    def source_for(self, architecture: str, stock: bool = False) -> str:
        """The virtual board, for one, is not the processor that the project names."""
        source = self.program.source()
        is_viper = stock or not thumb.can_run(source, architecture)
        return self.portable.source() if self.portable and is_viper else source
