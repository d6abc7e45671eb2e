"""Pieces of a self-contained HTML report. Text is escaped unless it is already `Html`."""

import base64
import html
import io
from collections.abc import Iterable, Sequence

from matplotlib.figure import Figure

_STYLE = """
body { max-width: 64rem; margin: 2rem auto; padding: 0 1rem; font: 15px/1.5 system-ui, sans-serif; color: #1c222c; }
img { max-width: 100%; }
div { overflow-x: auto; }
table { margin: 0.5rem 0 1rem; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.1rem 0.6rem; border-bottom: 1px solid #e2e6ec; text-align: right; white-space: nowrap; }
th:first-child, td:first-child { text-align: left; }
summary { cursor: pointer; }
"""


class Html(str):
    pass


def tag(name: str, *content: object, style: str = "") -> Html:
    inner = "".join(part if isinstance(part, Html) else html.escape(str(part)) for part in content)
    return Html(f"<{name}{f' style={style!r}' if style else ''}>{inner}</{name}>")


def shaded(share: float) -> Html:
    return tag("td", f"{share:.1%}", style=f"background: rgba(31, 119, 180, {0.55 * share**0.5:.2f})")


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> Html:
    lines = (tag("tr", *(cell if isinstance(cell, Html) else tag("td", cell) for cell in row)) for row in rows)
    return tag("div", tag("table", tag("tr", *(tag("th", cell) for cell in header)), *lines))


def picture(figure: Figure, description: str) -> Html:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=110)
    encoded = base64.b64encode(png.getvalue()).decode()
    return Html(f'<img alt="{html.escape(description)}" src="data:image/png;base64,{encoded}">')


def page(title: str, *content: Html) -> str:
    head = tag("head", Html('<meta charset="utf-8">'), tag("title", title), tag("style", Html(_STYLE)))
    return f'<!doctype html>\n<html lang="en">{head}{tag("body", tag("h1", title), *content)}</html>\n'
