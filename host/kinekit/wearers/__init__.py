"""Simulated people, whose movements the simulated boards feel."""
