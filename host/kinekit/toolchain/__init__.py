"""From the firmware, a model and a script to the files that a board loads. It talks to no board."""
