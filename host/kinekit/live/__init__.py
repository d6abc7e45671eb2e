"""Where this computer sends what a running board tells it."""
