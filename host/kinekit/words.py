"""Words and lists as people type them."""

import re
import unicodedata


def as_argument(text: str) -> str:
    """As it is typed into any shell."""
    return text if re.fullmatch(r"[\w,.:/+-]+", text) else f'"{text}"'


def split_list(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


def composed(text: str) -> str:
    """As labels are stored. A Mac may type an ö as an o and its dots."""
    return unicodedata.normalize("NFC", text)
