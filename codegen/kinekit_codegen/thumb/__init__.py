"""The back end for Arm boards: ARMv6-M assembly, which a Pico and a Pico 2 both run.

Each program is its viper namesake with another `source` and `cost`, so the two share their integers and their twin.
"""

ARCHITECTURES = ("armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp")


def can_run(source: str, architecture: str) -> bool:
    return architecture in ARCHITECTURES or "@micropython.asm_thumb" not in source
