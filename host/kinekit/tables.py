"""Tables as lines of text."""

from collections.abc import Sequence


def lines_of(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """The first column to the left, the others to the right."""
    widths = [max(map(_width, column)) for column in zip(header, *rows, strict=True)]
    lines = []
    for row in (header, *rows):
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        lines.append("  ".join([row[0] + gaps[0], *map(str.__add__, gaps[1:], row[1:])]))
    return lines


def _width(text: str) -> int:
    """In a terminal's cells, of which a Chinese character takes two."""
    from rich.cells import cell_len  # slow to import

    return cell_len(text)
