"""What the commands do. Each is the same code for every method."""
