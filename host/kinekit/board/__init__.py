"""Talking to a board through its port: the REPL, the link, and its files. It knows no model."""
