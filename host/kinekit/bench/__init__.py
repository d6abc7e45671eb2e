"""Time and memory, measured on the emulated Pico."""
