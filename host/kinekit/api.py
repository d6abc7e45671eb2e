"""The public names. Use them as `kinekit.train` and so on; the modules behind them may move."""

from kinekit.board.bundle import Bundle, build
from kinekit.board.connection import connect
from kinekit.board.deployment import deploy
from kinekit.board.doctor import Finding, examine
from kinekit.board.flashing import flash
from kinekit.board.guide import Prompt
from kinekit.board.monitor import Gesture, Repetition, gestures
from kinekit.board.port import Port
from kinekit.board.recorder import Recorded, record
from kinekit.board.replay import Cycle, Stretch, replay
from kinekit.calibration.session import calibrate
from kinekit.calibration.stored import Calibration
from kinekit.coach.model import CoachModel
from kinekit.coach.practice import Practice, practice
from kinekit.drawn.model import DrawnModel
from kinekit.errors import BoardError, DataError, DisconnectedError, KinekitError
from kinekit.glove.live import Glove
from kinekit.glove.pose import FingerPose, Pose
from kinekit.glove.tracking import track
from kinekit.learning.comparison import Comparison, compare
from kinekit.learning.evaluation import evaluate
from kinekit.learning.export import export
from kinekit.learning.fitting import Training
from kinekit.learning.model import Model, load_model
from kinekit.learning.recipe import Recipe
from kinekit.learning.scores import Evaluation
from kinekit.learning.training import train
from kinekit.learning.trials import Workers
from kinekit.project import Project, load_project
from kinekit.recordings.csv_format import write_recording
from kinekit.recordings.hints import Hints
from kinekit.recordings.reading import read_recording
from kinekit.recordings.recording import Recording
from kinekit.rules.evaluation import Counts
from kinekit.rules.model import RulesModel
from kinekit.scaffold import init
from kinekit.simulation.wearer import Wearer

__all__ = [
    "BoardError",
    "Bundle",
    "Calibration",
    "CoachModel",
    "Comparison",
    "Counts",
    "Cycle",
    "DataError",
    "DisconnectedError",
    "DrawnModel",
    "Evaluation",
    "Finding",
    "FingerPose",
    "Gesture",
    "Glove",
    "Hints",
    "KinekitError",
    "Model",
    "Port",
    "Pose",
    "Practice",
    "Project",
    "Prompt",
    "Recipe",
    "Recorded",
    "Recording",
    "Repetition",
    "RulesModel",
    "Stretch",
    "Training",
    "Wearer",
    "Workers",
    "build",
    "calibrate",
    "compare",
    "connect",
    "deploy",
    "evaluate",
    "examine",
    "export",
    "flash",
    "gestures",
    "init",
    "load_model",
    "load_project",
    "practice",
    "read_recording",
    "record",
    "replay",
    "track",
    "train",
    "write_recording",
]
