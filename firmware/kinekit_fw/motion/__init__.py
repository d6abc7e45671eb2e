"""From raw samples to calibrated motion."""
