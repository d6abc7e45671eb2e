"""Talking to a board: ports, the REPL, the link, and the jobs done over them."""
