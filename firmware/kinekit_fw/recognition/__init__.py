"""From motion to labels."""
