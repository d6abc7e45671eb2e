"""Recordings: the CSV format, data sets of people, and the way to a board's sample rate."""
