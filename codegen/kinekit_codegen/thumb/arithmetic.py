"""What ARMv6-M has no instruction for."""


def constant(register: str, value: int) -> str:
    """Sets a low register to a number of 0 or more."""
    zeros = (value & -value).bit_length() - 1
    if value > 0xFF and value >> zeros <= 0xFF:
        return f"mov({register}, {value >> zeros})\nlsl({register}, {register}, {zeros})"
    first, *rest = value.to_bytes(max((value.bit_length() + 7) // 8, 1), "big")
    steps = (f"lsl({register}, {register}, 8)" + f"\nadd({register}, {byte})" * bool(byte) for byte in rest)
    return "\n".join([f"mov({register}, {first})", *steps])


def quotient(bits: int) -> str:
    """r4 = r3 // r2, unsigned, if that has so many bits. Changes r5 and r6."""
    return _largest_factor("quotient", "r2", bits)


def square_root() -> str:
    """r4 = the whole part of the root of r3. Changes r5 and r6."""
    return _largest_factor("root", "r6", 16)


def _largest_factor(name: str, other: str, bits: int) -> str:
    return f"""\
mov(r4, 0)
{constant("r5", 1 << bits - 1)}
label({name}_bit)
add(r6, r4, r5)
mul(r6, {other})
cmp(r6, r3)
bhi({name}_too_large)
add(r4, r4, r5)
label({name}_too_large)
lsr(r5, r5, 1)
bne({name}_bit)"""
