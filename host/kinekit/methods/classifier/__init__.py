"""Classifiers: a label for every sample, steadied by a vote over time."""
