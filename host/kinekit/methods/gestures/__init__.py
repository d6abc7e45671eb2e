"""Gestures with a start and an end, and held poses: learned from a few examples, and spotted in a stream."""
