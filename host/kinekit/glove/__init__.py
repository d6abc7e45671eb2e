"""The glove: its settings, calibration, tracking and outputs."""
