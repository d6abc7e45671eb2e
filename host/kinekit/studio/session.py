"""What all of the studio's open pages share. It outlives them, so closing one stops nothing."""

from pathlib import Path
from typing import Any

from kinekit.live.watcher import Watcher
from kinekit.project import FILE_NAME, Project, load_project
from kinekit.studio.desk import Desk
from kinekit.studio.trainer import Trainer
from kinekit.workflows import scaffold
from kinekit.workflows.data_folder import DataFolder


class Session:
    def __init__(self, folder: Path, port_name: str | None) -> None:
        self.folder = (folder.parent if folder.name == FILE_NAME else folder).resolve()
        self.watcher = Watcher()
        self.desk = Desk(self.folder, port_name, self.watcher)
        self.trainer = Trainer()
        self.last_form: dict[str, Any] = {}  # of the Record tab
        self._data: DataFolder | None = None
        if self.has_project:
            self.open()

    @property
    def has_project(self) -> bool:
        return (self.folder / FILE_NAME).exists()

    @property
    def project(self) -> Project:
        """As it is now: the file may be edited by hand meanwhile."""
        return load_project(self.folder)

    @property
    def data(self) -> DataFolder:
        return self._data or self.open()

    def open(self) -> DataFolder:
        project = self.project
        if not self._data:
            self._data = DataFolder(project)
            self.desk.start()
        return self._data

    def create(self, app: str, board: str) -> None:
        scaffold.init(app, self.folder, board)
        self.open()

    def close(self) -> None:
        self.trainer.cancel()
        self.desk.close()
