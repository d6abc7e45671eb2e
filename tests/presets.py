"""Each preset as a user makes it, deployed linked or stock, and what it then recognises."""

import math

import kinekit
from apps import make_app
from kinekit.wearers.feeds import start_feed

PRESETS = {"head": "head", "wrist": "wrist, gestures", "glove": "glove", "reps": "reps", "coach": "coach"}
_LABELS = {"wrist": ["punch", "stir", "wave"], "reps": ["punch", "stir"]}  # for a simulated wearer to show


def preset_project(preset, board_name, folder):
    return make_app(PRESETS[preset], board_name, folder)


def events_of(board, project, seconds):
    """Of the app that is on the board, from a restart."""
    if hasattr(board, "stall"):  # so that the clocks agree, whatever the deployment took
        board.stall(100 * math.ceil(board.now_s() / 100) - board.now_s())
    start_feed(board, project, None, labels=_LABELS.get(project.settings.app, ()))
    return kinekit.gestures(board, seconds, commands=True)
