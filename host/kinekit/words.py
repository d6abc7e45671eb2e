"""Lists as people type them."""


def split_list(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]
