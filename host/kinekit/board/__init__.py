"""Talking to a board, real or simulated: ports, the REPL, the link and its files. It knows no model."""
