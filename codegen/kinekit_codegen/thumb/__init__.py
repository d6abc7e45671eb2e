"""The forms of the models for Arm boards: viper that is written for kinekit's own compiler, and not for mpy-cross.

That compiler keeps many locals in registers, so these walk their tables with pointers and unpack whole words. Their
sums may wrap on the way. Each is its portable namesake with another `source` and `cost`, so the two share their
integers and their twin.
"""

ARCHITECTURES = ("armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp")
DIRECTIVE = "# kinekit: compile the viper functions to Thumb\n"


def is_for_the_compiler(source: str) -> bool:
    return DIRECTIVE in source


def can_run(source: str, architecture: str) -> bool:
    return architecture in ARCHITECTURES or not is_for_the_compiler(source)
