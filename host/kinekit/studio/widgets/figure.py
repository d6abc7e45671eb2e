"""The wearer in 3D."""

import nicegui.elements.scene  # noqa: F401  It brings three.js.
from nicegui import ui


class Figure(ui.element, component="figure.js", dependencies=["figures/*.js", "stream.js"]):
    def __init__(self, kind: str) -> None:
        """A hand, a head or a sensor."""
        super().__init__()
        description = f"The {kind} in 3D. The arrow keys look around."
        self.classes("figure").props.update({"kind": kind, "role": "img", "tabindex": 0, "aria-label": description})
