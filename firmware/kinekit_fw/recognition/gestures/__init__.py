"""Gestures and held poses on any signals, learned from a few examples."""
