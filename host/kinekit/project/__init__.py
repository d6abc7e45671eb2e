"""A project: its settings, its board's profile, and its sensors and wiring."""

from kinekit.project.folder import FILE_NAME, Project, load_project, nearest_project
from kinekit.project.settings import Settings

__all__ = ["FILE_NAME", "Project", "Settings", "load_project", "nearest_project"]
