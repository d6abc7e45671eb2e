"""Drawn gestures: shapes that are learned from a few examples and spotted in a stream."""
