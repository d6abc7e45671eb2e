"""Training and scoring, always through the arithmetic that the board runs."""
