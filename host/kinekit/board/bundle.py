"""The files that go on a board: the firmware that its app imports, its settings and its model."""

import ast
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import kinekit_fw
from kinekit.board.compiler import compile_module
from kinekit.board.settings import board_settings
from kinekit.coach.deployment import Patterns
from kinekit.coach.model import CoachModel
from kinekit.drawn.model import DrawnModel
from kinekit.errors import DataError
from kinekit.files import shipped, write_atomically
from kinekit.learning.budget import require_fit
from kinekit.learning.model import AnyModel, load_model
from kinekit.project import Project
from kinekit.rules.deployment import for_board
from kinekit.rules.model import RulesModel
from kinekit_codegen.gdl.compiler import CompiledRules
from kinekit_codegen.program import Deployable

FOLDER = "kinekit"  # on the board; main.py names it too
STATE_FILE = f"{FOLDER}/state.json"

_FIRMWARE_ROOT = Path(kinekit_fw.__file__).parents[1]


@dataclass(frozen=True)
class Bundle:
    """`files` go in FOLDER/`version`, which is a hash of them, and `main` at the top."""

    architecture: str
    version: str
    files: dict[str, bytes]
    main: bytes
    uses_usb: bool

    @property
    def size_bytes(self) -> int:
        return len(self.main) + sum(map(len, self.files.values()))

    def save(self, folder: Path) -> None:
        """Write it as it will lie on the board."""
        for name, content in self.files.items():
            write_atomically(folder / FOLDER / self.version / name, content)
        write_atomically(folder / STATE_FILE, launch_state(self.version, None))
        write_atomically(folder / "main.py", self.main)


def launch_state(current: str, good: str | None) -> bytes:
    """The content of STATE_FILE, from which main.py learns what to start."""
    return json.dumps({"current": current, "good": good, "tries": 0, "failure": ""}).encode()


def build(project: Project, architecture: str | None = None) -> Bundle:
    """The project's app with its model, for its board or for the given architecture."""
    if project.settings.app == "glove" and not project.model_path.exists():
        return make_bundle(project, None, architecture)
    if not project.model_path.exists():
        raise DataError(f"There is no model at {project.model_path}. Make one with `kinekit train`.")
    return make_bundle(project, load_model(project.model_path), architecture)


def make_bundle(
    project: Project,
    model: AnyModel | None,
    architecture: str | None = None,
    changes: Mapping[str, Any] | None = None,
    commands: bool = True,
) -> Bundle:
    """Without a model, the board only streams samples. `changes` overrides parts of its settings.json."""
    architecture = architecture or project.profile.architecture
    sources = firmware_sources("kinekit_fw.start", f"kinekit_fw.apps.{project.settings.app}")
    if project.settings.app == "glove":
        sources |= firmware_sources(f"kinekit_fw.motion.filters.{project.settings.glove.filter}")
    if model:
        program = _program(model, project)
        require_fit(program, project.profile, project.settings.board)
        sources["kinekit_model.py"] = program.source()
    if isinstance(model, RulesModel):
        sources |= firmware_sources(CompiledRules.firmware_module, "kinekit_fw.recognition.counter")
    if isinstance(model, DrawnModel):
        stages = "kinekit_fw.recognition.spotter", "kinekit_fw.control.drawn"
        sources |= firmware_sources(model.program.firmware_module, *stages)
    files = dict(compile_module(name, source, architecture) for name, source in sources.items())
    settings = {**board_settings(project, model, commands), **(changes or {})}
    digest = hashlib.sha256(repr((sorted(files.items()), settings)).encode()).hexdigest()
    settings["version"] = version = digest[:12]
    files["settings.json"] = json.dumps(settings, separators=(",", ":"), ensure_ascii=False).encode()
    main = shipped("firmware/main.py").read_text(encoding="utf-8")
    main = main.replace("SAFE_MODE_PIN = None", f"SAFE_MODE_PIN = {project.profile.safe_mode_pin}")
    return Bundle(architecture, version, files, main.encode(), bool((settings.get("controller") or {}).get("usb")))


def _program(model: AnyModel, project: Project) -> Deployable:
    apps = {"rules": ("reps", "glove"), "coach": ("coach",)}.get(model.kind, ("head",))
    if project.settings.app not in apps:
        raise DataError(
            f"A {project.settings.app} project cannot run a model of kind {model.kind}. "
            f"Make a project for it with `kinekit init {apps[0]}`."
        )
    if isinstance(model, RulesModel):
        return for_board(model, project).program
    return Patterns(model) if isinstance(model, CoachModel) else model.program_for(project.profile)


def firmware_sources(*modules: str) -> dict[str, str]:
    """These modules and all of the firmware that they import, by file name."""
    sources: dict[str, str] = {}
    pending = list(modules)
    while pending:
        stem = (module := pending.pop()).replace(".", "/")
        name = next((n for n in (f"{stem}.py", f"{stem}/__init__.py") if (_FIRMWARE_ROOT / n).is_file()), None)
        if name is None or name in sources or not module.startswith("kinekit_fw"):
            continue
        sources[name] = (_FIRMWARE_ROOT / name).read_text(encoding="utf-8")
        pending.append(module.rpartition(".")[0])
        for node in ast.walk(ast.parse(sources[name])):
            if isinstance(node, ast.ImportFrom) and node.module:
                pending += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return dict(sorted(sources.items()))
