"""A short cut for iterations that converge slowly."""

from labor_module.offers import Array


def steps_to_come(change: Array, last_change: Array) -> float:
    """Near the end each change is a fixed fraction of the last, so their sum can be taken at once (Aitken)."""
    now, before, overlap = (change**2).sum(), (last_change**2).sum(), (change * last_change).sum()
    is_steady = before < 1e-4 and 0 < overlap < 0.99 * before and overlap**2 > 0.999 * now * before
    return float(before / (before - overlap)) if is_steady else 1.0
