"""What a wearable does in the world."""
