"""Errors that a user can put right. Each message names the cause and the remedy."""

import difflib
from collections.abc import Iterable


class KinekitError(Exception):
    """The command line shows these without a traceback."""


class DataError(KinekitError):
    """A recording, a model or a settings file cannot be used."""


class BoardError(KinekitError):
    """A board cannot be reached, or cannot do what was asked."""


class DisconnectedError(BoardError):
    """A board that was there has gone."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest choice, or else all of them."""
    known = list(choices)
    nearest = difflib.get_close_matches(word.lower(), known, n=1)
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from: {', '.join(known)}."
