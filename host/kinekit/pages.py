"""Pieces of a self-contained HTML report. Text is escaped unless it is already `Html`."""

import base64
import html
import io
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence

from matplotlib import rc_context
from matplotlib.figure import Figure

RIGHT_COLOUR, WRONG_COLOUR = "#2e9e62", "#dc4b3e"
_NOT_IN_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_STYLE = """
body { max-width: 64rem; margin: 2rem auto; padding: 0 1rem; font: 15px/1.5 system-ui, sans-serif; color: #1c222c; }
img { max-width: 100%; }
div { overflow-x: auto; }
table { margin: 0.5rem 0 1rem; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.1rem 0.6rem; border-bottom: 1px solid #e2e6ec; text-align: right; white-space: nowrap; }
th:first-child, td:first-child { text-align: left; }
summary { cursor: pointer; }
h1 + p { padding: 0.7rem 1rem; border-radius: 8px; background: #e6edf9; font-size: 1.25rem; font-weight: 600; }
p { overflow-wrap: anywhere; }
dt { font-weight: 600; }
dd { margin: 0 0 0.4rem 1.5rem; }
"""


class Html(str):
    pass


def tag(name: str, *content: object, style: str = "") -> Html:
    inner = "".join(part if isinstance(part, Html) else html.escape(str(part)) for part in content)
    return Html(f"<{name}{f' style={style!r}' if style else ''}>{inner}</{name}>")


def judged(share: float, is_right: bool) -> Html:
    """A cell of a confusion matrix. Its mark tells right from wrong without its colour."""
    if not share and not is_right:
        return tag("td", "")
    colour = f"{RIGHT_COLOUR if is_right else WRONG_COLOUR}{round(150 * min(share, 1) ** 0.5):02x}"
    return tag("td", f"{'✓' if is_right else '✗'} {share:.1%}", style=f"background: {colour}")


def glossary(terms: Mapping[str, str]) -> Html:
    entries = (part for term, meaning in terms.items() for part in (tag("dt", term), tag("dd", meaning)))
    return tag("section", tag("h2", "The words and symbols"), tag("dl", *entries))


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> Html:
    lines = (tag("tr", *(cell if isinstance(cell, Html) else tag("td", cell) for cell in row)) for row in rows)
    return tag("div", tag("table", tag("tr", *(tag("th", cell) for cell in header)), *lines))


def picture(figure: Figure, description: str) -> Html:
    """Its text stays text, for the browser to draw: matplotlib's own font has no Chinese, for one."""
    svg = io.BytesIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "kinekit"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support .* natively")
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    encoded = base64.b64encode(_NOT_IN_XML.sub(b"?", svg.getvalue())).decode()
    return Html(f'<img alt="{html.escape(description)}" src="data:image/svg+xml;base64,{encoded}">')


def page(title: str, verdict: str, *content: Html) -> str:
    """The verdict comes first, in plain words."""
    metas = Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">')
    head = tag("head", metas, tag("title", title), tag("style", Html(_STYLE)))
    body = tag("body", tag("h1", title), tag("p", verdict), *content)
    return f'<!doctype html>\n<html lang="en">{head}{body}</html>\n'
