"""Better guesses for a sequence of solves, from how the earlier guesses missed."""

from collections import deque

import numpy as np

from usage_term.arrays import Array

ORDER = 5
FITTED_FROM = 3  # Misses. With fewer, the last one is as good a forecast.
NO_MISS = 1e-9


class Misses:
    """After a shock the economy settles along a few decaying paths, so each miss is a mix of those before it."""

    def __init__(self) -> None:
        self._misses: deque[Array] = deque(maxlen=ORDER + 1)

    def add(self, guess: Array, solution: Array) -> None:
        miss = (solution - guess) / _scale(guess)
        if NO_MISS < np.abs(miss).max() < np.inf:
            self._misses.append(miss)
        else:
            self._misses.clear()

    def repeated(self, guess: Array) -> list[Array]:
        """The guess, if it misses as the last one did."""
        return [guess + _scale(guess) * self._misses[-1]] if self._misses else []

    def continued(self, guess: Array) -> list[Array]:
        """The guess, if its miss follows from the last few as the last followed from those before."""
        if len(self._misses) < FITTED_FROM:
            return []
        misses = np.array(self._misses)
        products = misses[:-1] @ misses.T
        mix = np.linalg.lstsq(products[:, :-1], products[:, -1], rcond=1e-13)[0]
        return [guess + _scale(guess) * (mix @ misses[1:])]


def _scale(guess: Array) -> Array:
    """Large unknowns miss in proportion. A guess may have cells that are undefined, or infinite."""
    return np.where(np.isfinite(guess), np.maximum(np.abs(guess), 1.0), 1.0)
