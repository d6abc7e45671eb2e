"""Learns the weights of the head controller's judge from public recordings: `python -m benchmarks.judge`."""
