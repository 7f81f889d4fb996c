"""The designs and statistics, against functions whose answers are known."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from usage_term.analysis.sweep import statistics
from usage_term.analysis.sweep.definition import Distribution, Sampling
from usage_term.analysis.sweep.sampling import ends, points, stroud_points

MIXED = [
    Distribution(key="a", low=1, high=3),
    Distribution(key="b", shape="triangular", low=-1, high=5),
    Distribution(key="c", shape="normal", mean=10, standard_deviation=2),
]


def moments(outcome, method):
    return statistics.moments(pd.DataFrame([outcome]), np.full(len(outcome), 1 / len(outcome)), method).iloc[0]


@pytest.mark.parametrize("dimensions", range(1, 8))
def test_stroud_has_the_moments_up_to_the_third(dimensions):
    x = stroud_points(dimensions)
    assert x.shape == (2 * dimensions, dimensions)
    assert np.abs(x.mean(0)).max() < 1e-12
    assert x.T @ x / len(x) == pytest.approx(np.eye(dimensions), abs=1e-12)
    assert np.abs(np.einsum("pi,pj,pk->ijk", x, x, x)).max() < 1e-12


def test_stroud_is_exact_for_a_cubic_mean_and_a_linear_deviation():
    a, b, c = points(MIXED, Sampling()).T
    # The variances are 1/3, 3/2 and 4, and the mean of a cubed is (81 - 1) / 8.
    assert moments(a**3 + a * b * c + b**2 * c, "stroud")["mean"] == pytest.approx(10 + 40 + 55)
    linear = moments(3 * a - 2 * b + c, "stroud")
    assert linear.standard_deviation == pytest.approx(13**0.5)
    assert linear.upper == pytest.approx(12 + 4.472136 * 13**0.5)


def test_sobol_sampling_is_seeded_and_finds_known_quantiles():
    first, again, other = (points(MIXED, Sampling(method="sobol", samples=1024, seed=seed)) for seed in (0, 0, 1))
    assert (first == again).all() and (first != other).all()
    found = moments(first[:, 2], "sobol")
    assert [found["mean"], found.standard_deviation] == pytest.approx([10, 2], abs=0.01)
    assert [found.lower, found.upper] == pytest.approx([10 - 3.92, 10 + 3.92], abs=0.04)


def test_failures_void_a_quadrature_and_are_counted_in_a_sample():
    outcome = [1.0, np.nan, 2.0, 6.0]
    stroud, sobol = moments(outcome, "stroud"), moments(outcome, "sobol")
    assert stroud[["mean", "standard_deviation", "lower", "upper"]].isna().all()
    assert (sobol["mean"], sobol.solved, sobol.failed) == (pytest.approx(3), 3, 1)


def test_sobol_indices_of_ishigamis_function():
    angles = [Distribution(key=key, low=-np.pi, high=np.pi) for key in "xyz"]
    design = Sampling(method="sobol", samples=2048, indices=True)
    x, y, z = points(angles, design).T
    assert (x == points(angles, design)[:, 0]).all()
    values = pd.DataFrame([np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)])
    values.iloc[0, 7] = np.nan
    found = statistics.sobol_indices(values, list("xyz"))
    assert found.first_order.values == pytest.approx([0.3139, 0.4424, 0], abs=0.02)
    assert found.total.values == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.02)
    values.iloc[0, ::50] = np.nan
    assert statistics.sobol_indices(values, list("xyz")).empty


def test_linear_effects_recover_a_plane():
    a, b, c = points(MIXED, Sampling()).T
    found = statistics.linear_effects(pd.DataFrame([3 * a - 2 * b]), {"a": a, "b": b, "c": c}, list(map(ends, MIXED)))
    assert found[["at_low", "at_high"]].values == pytest.approx(np.array([[-1, 5], [8, -4], [2, 2]]))
    assert found.r_squared.values == pytest.approx(1)


def test_a_failure_in_a_grid_is_not_taken_for_an_effect():
    a, b = np.array(list(product([2.0, 1.0], [0.0, 10.0, 20.0]))).T
    outcome = np.where((a == 2) & (b == 20), np.nan, 100 * b)
    found = statistics.grid_effects(pd.DataFrame([outcome]), {"a": a, "b": b})
    assert (found.at_high - found.at_low).tolist() == [0, 2000]
