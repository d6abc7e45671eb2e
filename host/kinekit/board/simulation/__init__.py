"""Simulated wearers, chips and boards."""
