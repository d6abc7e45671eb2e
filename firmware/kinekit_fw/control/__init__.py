"""From gestures to commands."""
