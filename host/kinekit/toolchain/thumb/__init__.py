"""Compiles viper functions to ARMv6-M, which a Pico and a Pico 2 both run. docs/thumb.md says what it guarantees.

For any processor:  `scope`, `lowering` and `builder` make instructions (`ir`), which `flow` and `reuse` improve.
For Thumb:          `selection`, `allocation`, `emission` and `assembler` make machine code of them.
For MicroPython:    `runtime` and `kernel` join that to the interpreter, and `module` puts it in an .mpy file.
"""
