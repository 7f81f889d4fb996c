"""Guesses from earlier misses."""

import numpy as np

from tests.economies import random_economy
from tests.running import COLLAPSE, run_on
from usage_term.solver.extrapolation import Misses

GUESS = np.array([0.0, 0.5, -30.0, 2.0])


def solution(year):
    return GUESS + 0.8**year * np.array([1.0, -2.0, 3.0, 0.0]) + (-0.3) ** year * np.array([0.5, 1.0, 0.0, 4.0])


def test_a_sum_of_two_decaying_paths_is_continued_exactly():
    misses = Misses()
    for year in range(9):
        assert len(misses.continued(GUESS)) == (year >= 3)
        for guess in misses.continued(GUESS):
            np.testing.assert_allclose(guess, solution(year), atol=1e-7)
        misses.add(GUESS, solution(year))
    np.testing.assert_allclose(misses.repeated(GUESS), [solution(8)])


def test_a_hit_or_an_undefined_guess_ends_the_sequence():
    for guess in (GUESS, GUESS * np.nan, GUESS - np.inf):
        misses = Misses()
        for year in range(4):
            misses.add(GUESS, solution(year))
        misses.add(guess, GUESS)
        assert misses.repeated(GUESS) == misses.continued(GUESS) == []


def test_it_saves_iterations_and_changes_no_result(monkeypatch):
    quick = run_on(random_economy(), shock=COLLAPSE, last_year=2028).dataset
    monkeypatch.setattr(Misses, "add", lambda *arguments: None)
    plain = run_on(random_economy(), shock=COLLAPSE, last_year=2028).dataset
    assert quick.iterations.sum() < 0.9 * plain.iterations.sum()
    for name in ("employment", "wage", "price", "activity"):
        np.testing.assert_allclose(quick[name], plain[name], rtol=1e-8)
