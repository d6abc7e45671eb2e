"""Learning to spot gestures amid other movement.

A few takes are too few to learn from, so they are rehearsed thousands of times, each time a little differently and in
other surroundings. A network learns to tell their ends from hours of ordinary life, which life.py makes up.
Everything here is in levels at 25 frames a second, as the firmware's features.py has them.
"""
