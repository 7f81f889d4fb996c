"""The two failures that users can meet, and help in wording them."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the way out. Exit status 2."""


class SolveError(RuntimeError):
    """The model has no solution that we could find. Exit status 3."""

    results: Any = None  # The Results of the years that were solved, if any.


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists the choices if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    if nearest:
        return f'Did you mean "{by_folded[nearest[0]]}"?'
    shown = list(by_folded.values())
    return f"Choose from: {', '.join(shown[:12])}{', ...' if len(shown) > 12 else '.'}"


def label_key(label: str) -> str:
    """What is left of a label when letter case and spaces are ignored."""
    return "".join(label.split()).casefold()


def find_label(label: str, labels: Sequence[str], kind: str, place: str, within: str = "") -> int:
    """The position of a label that a user typed, in any letter case and with any spaces."""
    if label in labels:
        return labels.index(label)
    matches = [position for position, known in enumerate(labels) if label_key(known) == label_key(label)]
    if len(matches) == 1:
        return matches[0]
    raise InputError(f'{place}: no {kind} "{label}"{f" in {within}" if within else ""}. {suggestion(label, labels)}')
