"""Stepping, fallbacks and diagnosis, on systems small enough to solve by hand."""

import numpy as np
import pyomo.core as pyo
import pytest

from usage_term.solver import ipopt
from usage_term.solver.diagnosis import structural_fault
from usage_term.solver.ipopt import Ipopt
from usage_term.solver.newton import Newton
from usage_term.solver.solve import MethodFailed, NotSolved, solve
from usage_term.solver.system import System
from usage_term.solver.tracing import read_templates

KNOWN = {"area": np.ones(2), "side": np.ones(2), "fence": np.array(8.0)}


def fields(**fixed):
    m = pyo.ConcreteModel()
    m.places = pyo.Set(initialize=["North", "South"])
    m.area, m.side, m.fence = pyo.Var(m.places), pyo.Var(m.places), pyo.Var()
    m.square = pyo.Constraint(m.places, rule=lambda m, p: m.side[p] ** 2 == m.area[p])
    m.perimeter = pyo.Constraint(rule=lambda m: m.fence == sum(4 * m.side[p] for p in m.places))
    masks = {name: np.broadcast_to(fixed.get(name, name == "area"), value.shape) for name, value in KNOWN.items()}
    return System(read_templates(m), {"places": ["North", "South"]}, KNOWN, masks)


def with_ipopt(value):
    return pytest.param(value, marks=pytest.mark.ipopt)


class Timid(Newton):
    """Gives up unless it starts near the solution."""

    name = "timid"

    def __call__(self, problem, start, target):
        return (start, 0) if np.abs(problem.residuals(start)).max() > 3 else super().__call__(problem, start, target)


class Useless:
    name = "useless"

    def __call__(self, problem, start, target):
        return start, 1


@pytest.mark.parametrize(
    "methods", [with_ipopt([Ipopt()]), [Newton("places")], [Timid("places")], with_ipopt([Useless(), Ipopt()])]
)
def test_each_route_reaches_the_solution(methods):
    solution = solve(fields(), KNOWN | {"area": np.array([9.0, 16.0])}, KNOWN, methods)
    assert solution.values["fence"] == pytest.approx(28, abs=1e-9)
    assert solution.method == methods[-1].name


@pytest.mark.parametrize("method", [with_ipopt(Ipopt()), Newton("places")])
def test_a_failure_names_the_equation_and_how_far_it_got(method):
    with pytest.raises(NotSolved, match=r"^square\[South\] = ") as failure:
        solve(fields(), KNOWN | {"area": np.array([1.0, -3.0])}, KNOWN, [method])
    assert 0.2 < failure.value.fraction <= 0.25


@pytest.mark.ipopt
def test_ipopt_ignores_an_options_file_in_the_working_folder(tmp_path, monkeypatch, capfd):
    (tmp_path / "ipopt.opt").write_text("output_file log.txt\nlinear_solver ma57\n", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    solution = solve(fields(), KNOWN | {"area": np.array([9.0, 16.0])}, KNOWN, [Ipopt()])
    assert solution.values["fence"] == pytest.approx(28, abs=1e-9)
    assert not (tmp_path / "log.txt").exists() and capfd.readouterr() == ("", "")


@pytest.mark.ipopt
def test_ipopts_status_is_told_and_a_breakdown_is_not_blamed_on_the_model(monkeypatch):
    wanted = KNOWN | {"area": np.array([9.0, 16.0])}
    monkeypatch.setitem(ipopt.OPTIONS, "max_iter", 0)
    with pytest.raises(NotSolved, match="status -1: it reached its limit of iterations"):
        solve(fields(), wanted, KNOWN, [Ipopt()])
    monkeypatch.setitem(ipopt.OPTIONS, "linear_solver", "custom")  # We supply none.
    with pytest.raises(MethodFailed, match=r"refused an option.*--solver newton"):
        solve(fields(), wanted, KNOWN, [Ipopt()])
    assert solve(fields(), wanted, KNOWN, [Ipopt(), Newton("places")]).method == "newton"


@pytest.mark.ipopt
def test_ipopt_turns_to_its_careful_options_when_the_quick_ones_fail(monkeypatch):
    wanted = KNOWN | {"area": np.array([9.0, 16.0])}
    quick = solve(fields(), wanted, KNOWN, [Ipopt()])
    monkeypatch.setitem(ipopt.QUICK, "max_iter", 0)
    careful = solve(fields(), wanted, KNOWN, [Ipopt()])
    assert careful.values["fence"] == pytest.approx(28, abs=1e-9)
    assert careful.iterations == quick.iterations == 6  # Heron's method from 1 to the root of 16, to 1e-10


@pytest.mark.parametrize(("favorite", "iterations"), [(3.0001, 2), (3.1, 0), (np.nan, 0)])
def test_a_favorite_start_is_taken_only_if_it_is_near(favorite, iterations):
    system, wanted = fields(), KNOWN | {"area": np.array([9.0, 16.0])}
    exact, near = (system.unknowns(KNOWN | {"side": np.array([side, 4.0])}) for side in (3.0, favorite))
    assert solve(system, wanted, KNOWN, [Newton("places")], [exact], [near]).iterations == iterations


def test_a_swap_between_a_block_and_the_border():
    system = fields(fence=True, area=[True, False])
    solution = solve(system, KNOWN | {"fence": np.array(12.0)}, KNOWN, [Newton("places")])
    assert structural_fault(system) is None
    assert solution.values["area"] == pytest.approx([1, 4])


def test_a_singular_structure_is_named():
    fault = structural_fault(fields(side=[True, False], area=[True, False]))
    assert "too few unknowns to meet them: square[North]" in fault
    assert "area[South]" in fault
