"""Guided calibration: how sensors sit, and their offsets."""
