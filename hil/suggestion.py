"""What to offer for a word that is misspelt."""

from collections.abc import Iterable
from difflib import get_close_matches


def nearest(word: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    return next(iter(get_close_matches(word, list(known), 1, likeness)), None)


def suggestion(word: str, known: Iterable[str]) -> str:
    choices = list(known)
    near = nearest(word.lower(), choices)
    return f"did you mean {near}?" if near else f"choose from {', '.join(choices)}"
