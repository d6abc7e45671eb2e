"""Simulated chips, radios and boards."""
