"""The least that a method can be: it tells of a label whenever the first signal comes near that label's mean."""
