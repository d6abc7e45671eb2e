"""Matching a periodic movement to a teacher's, and correcting it by vibration, after Wojcik."""
