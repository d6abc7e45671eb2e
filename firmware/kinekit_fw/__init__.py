"""The kinekit firmware. It runs on MicroPython and imports nothing from the host."""
