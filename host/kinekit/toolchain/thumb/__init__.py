"""Compiles the firmware's viper kernels for Arm boards, to code of a third of the size and of the time.

mpy-cross keeps two locals in registers, and has neither immediate operands nor branches on flags. This has, and lets
one kernel call another directly. It emits ARMv6-M, which a Pico and a Pico 2 both run. A kernel that needs more of
Python than indexing and calling an object is left to mpy-cross.
"""
