"""Counting exercises with rules that people can read."""
