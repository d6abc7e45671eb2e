"""Makes one module of all the firmware that an app uses, for a real processor.

On a board each module costs some 300 bytes, each name 20, and each `protocol.NAME` two look-ups whenever it is read.
So the linker puts numbers in place of constants, keeps only what can be reached, and tells the app what it can free
once it has started. The virtual board runs the modules as they are written, and tests/processors holds the two equal.
"""
