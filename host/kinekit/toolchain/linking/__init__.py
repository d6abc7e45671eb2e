"""Makes one module of all the firmware that an app uses, for a real processor. docs/toolchain.md has the design.

On a board each module costs some 300 bytes, each name 20, and each `protocol.NAME` two look-ups whenever it is read.
Every step here either keeps the program's meaning, or raises a LinkError that gives the file and the line.
"""
