"""The head controller, as the host sets it up and serves it."""
