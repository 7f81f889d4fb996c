"""Random formulas, compiled with every rewrite forced on, against a plain evaluation and against differences."""

import itertools
import math

import numpy as np
import pytest

from tests.economies import random_economy
from tests.running import prepared
from usage_term.solver import derivatives, graph, jacobian, newton, program
from usage_term.solver.preconditioner import BorderedCells
from usage_term.solver.system import Problem, Solved, System
from usage_term.solver.templates import Index, Parameter, Rule, Templates, Variable

LABELS = {"a": ("x", "y", "z"), "b": ("x", "y", "z"), "r": ("n", "s"), "o": ("p", "q")}
SHAPES = [sets for count in range(4) for sets in itertools.combinations(LABELS, count)]
OPERATIONS = {"add": lambda x, y: x + y, "mul": lambda x, y: x * y, "div": lambda x, y: x / y, "pow": math.pow}


@pytest.fixture(params=["as small arrays", "in slices and links", "in two threads and single precision"])
def precision(request, monkeypatch):
    """Of the Jacobian, when the formulas are treated in this way."""
    if request.param != "as small arrays":
        for module, name, value in (
            (program, "SLICED_FROM", 1),
            (program, "SLICE", 1),
            (program, "SMALL", 2),
            (graph, "TOO_LARGE_TO_KEEP", 15),
            (derivatives, "LINKED_FROM", 1),
            (derivatives, "THINNEST_LINK", 1),
        ):
            monkeypatch.setattr(module, name, value)
    if "threads" not in request.param:
        return 1e-7
    monkeypatch.setattr(program, "TWO_THREADS_FROM", 1)
    monkeypatch.setattr(jacobian, "SINGLE_PRECISION_FROM", 1)
    return 1e-5


def random_formula(random, bound, depth, numbers):
    """Always positive. `bound` has the indices in scope, as (number, set)."""
    kind = random.choice(["item", "add", "mul", "mul", "div", "pow", "sum", "sum", "log", "less"]) if depth else "item"

    def inner(scope=bound):
        return random_formula(random, scope, depth - 1, numbers)

    def item(letters, most=3):
        known = {members for _, members in bound}
        fitting = [sets for sets in SHAPES if known >= set(sets) and len(sets) <= most]
        sets = fitting[max(random.integers(len(fitting), size=2))]
        places = (random.choice([number for number, each in bound if each == members]) for members in sets)
        return "item", random.choice(list(letters)) + "".join(sets), tuple(Index(int(n), "") for n in places)

    if kind == "item":
        return item("cceuuv")
    if kind == "sum" and len(bound) < 4:
        index = Index(next(numbers), str(random.choice(list(LABELS))))
        return "sum", (index,), ("mul", inner([*bound, index]), inner([*bound, index]))
    if kind == "pow":
        return "pow", inner(), item("ccu", 1)
    if kind == "log":
        return "exp", ("mul", item("c"), ("log", ("mul", inner(), item("eu"))))
    if kind == "less":
        return "mul", ("add", ("number", 3.0), ("neg", item("cu"))), inner()
    return "mul" if kind == "sum" else str(kind), inner(), inner()


def plainly(formula, values, at):
    match formula:
        case ("number", value):
            return value
        case ("item", name, indices):
            return float(values[name][tuple(at[index.number] for index in indices)])
        case ("sum", (index,), body):
            return sum(plainly(body, values, at | {index.number: k}) for k in range(len(LABELS[index.set_name])))
        case (operation, operand):
            return {"neg": lambda x: -x, "log": math.log, "exp": math.exp}[operation](plainly(operand, values, at))
    return OPERATIONS[formula[0]](*(plainly(each, values, at) for each in formula[1:]))


def random_system(seed):
    """Constants c, exogenous e, positive unknowns u and other unknowns v, over every choice of sets."""
    random, templates, values = np.random.default_rng(seed), Templates(), {}
    for letter, sets in itertools.product("ceuv", SHAPES):
        name = letter + "".join(sets)
        values[name] = np.asarray(random.uniform(0.6, 1.2, [len(LABELS[each]) for each in sets]))
        if letter == "c":
            values[name] = np.ones_like(values[name]) if random.random() < 0.15 else values[name]
            templates.parameters[name] = Parameter(name, sets, "", np.nan)
        else:
            templates.variables[name] = Variable(name, sets, "", 1.0, letter == "e", letter != "v", 0, np.inf)
    for number, sets in enumerate([("a", "r"), ("r",), ("o", "r"), ()]):
        indices, numbers = tuple(Index(n, each) for n, each in enumerate(sets)), itertools.count(10)
        summed = (Index(8, "b"), Index(9, "a"))[: 1 + (len(sets) < 2)]
        right = random_formula(random, [*indices, *summed], 3, numbers)
        for index in summed:
            right = ("sum", (index,), right)
        templates.equations[f"rule{number}"] = Rule(f"rule{number}", sets, "", indices, right, ("number", 0.0))
    fixed = {name: np.full(values[name].shape, each.fixed) for name, each in templates.variables.items()}
    return System(templates, LABELS, values, fixed), values


def test_rewritten_formulas_keep_their_values_and_slopes(precision):
    for seed in range(30):
        system, values = random_system(seed)
        problem, point, solved = Problem(system, values), system.unknowns(values), Solved(values, system)
        residuals = problem.residuals(point)
        for name, rule in system.templates.equations.items():
            cells = np.ndindex(system.shape_of(name))
            expected = [plainly(rule.right, values, dict(enumerate(cell))) for cell in cells]
            np.testing.assert_allclose(-residuals[system.rows_of(name)].ravel(), expected, rtol=1e-11)
            for each in (solved, problem.solved(point)):
                np.testing.assert_allclose(each.right_side(rule).ravel(), expected, rtol=1e-11)
        direction = np.random.default_rng(seed).normal(size=system.size)
        slope = (problem.residuals(point + 1e-6 * direction) - problem.residuals(point - 1e-6 * direction)) / 2e-6
        linear = problem.linearized(point)
        for found in (problem.jacobian(point) @ direction, linear(direction), linear.written_out(0.0) @ direction):
            assert np.abs((found - slope) / residuals).max() < precision, seed


def test_a_system_for_other_parameters_is_what_compiling_again_would_give(precision):
    def numbers(system, values):
        problem, point = Problem(system, values), system.unknowns(values)
        sides = [problem.solved(point).right_side(rule) for rule in system.templates.equations.values()]
        slopes = problem.jacobian(point).toarray(), problem.linearized(point)(np.ones(system.size))
        return [problem.residuals(point), *sides, *slopes]

    refused = 0
    for seed in range(8):
        system, values = random_system(seed)
        before, parameters = numbers(system, values), system.templates.parameters
        other = values | {name: np.asarray(values[name] ** 1.5) for name in parameters}  # Ones stay ones.
        fresh = System(system.templates, LABELS, other, system.fixed)
        np.testing.assert_equal(numbers(system.for_parameters(other, system.fixed), other), numbers(fresh, other))
        np.testing.assert_equal(numbers(system, values), before)
        ones = values | {name: np.ones_like(values[name]) for name in parameters}
        refused += system.for_parameters(ones, system.fixed) is None
    assert refused == 8


@pytest.mark.parametrize("elasticities", [(1.9, 2.0, 6.1), (1.9, 1.5, 3.0), (0.6, 1.9, 3.0)])
def test_a_power_of_a_power_keeps_its_value_whatever_the_sign_of_its_base(elasticities):
    sets, sigma = ("a", "r", "o"), np.array(elasticities)
    indices = tuple(Index(number, each) for number, each in enumerate(sets))
    x, inner, outer = ("item", "x", indices), ("item", "inner", indices[:1]), ("item", "outer", indices[:1])
    templates = Templates({name: Parameter(name, ("a",), "", np.nan) for name in ("inner", "outer")})
    templates.variables["x"] = Variable("x", sets, "", 1.0, True, False, -np.inf, np.inf)
    templates.expressions["y"] = Rule("y", sets, "", indices, ("pow", ("pow", x, inner), outer))
    values = {"x": np.tile([[0.7, 2.0], [0.0, -1.3]], (3, 1, 1)), "inner": 1 / (1 - sigma), "outer": sigma}
    system = System(templates, LABELS, values, {"x": np.ones((3, 2, 2), bool)})
    with np.errstate(all="ignore"):
        expected = (values["x"] ** values["inner"][:, None, None]) ** sigma[:, None, None]
    np.testing.assert_allclose(Solved(values, system)["y"], expected, rtol=1e-14)
    assert (system._right_sides["y"][0].operation == "div") == (elasticities == (1.9, 2.0, 6.1))


def test_pools_keep_the_effect_of_a_uniform_change_and_speed_gmres(monkeypatch):
    monkeypatch.setattr(derivatives, "LINKED_FROM", 1)
    experiment = prepared(random_economy(6, 6, 3), elasticities={"armington": 2})
    system, values = experiment.model.system(experiment.policy_closure), experiment.model.values
    linear = Problem(system, values).linearized(system.unknowns(values))
    pooled, size = linear.pooled().toarray(), system.size
    assert len(pooled) > size
    likeness = pooled[:size, :size] - pooled[:size, size:] @ np.linalg.solve(pooled[size:, size:], pooled[size:, :size])
    every_price = np.zeros(size)
    every_price[system.columns["domestic_price"]] = 1
    rows = system.rows_of("zero_profit")
    np.testing.assert_allclose((likeness @ every_price)[rows], linear(every_price)[rows], atol=1e-12)

    right_side, cells = np.random.default_rng(0).normal(size=size), system.cells("regions")
    step, pace = newton.gmres(linear, BorderedCells(linear.pooled(), *cells), right_side, 1e-9)
    np.testing.assert_allclose(step, np.linalg.solve(linear.written_out(0.0).toarray(), right_side), atol=1e-5)
    assert pace > newton.gmres(linear, BorderedCells(linear.written_out(0.0), *cells), right_side, 1e-9)[1] > 0


@pytest.mark.parametrize("seed", range(3))
def test_gmres_solves_across_restarts_and_admits_failure(seed, monkeypatch):
    monkeypatch.setattr(newton, "KRYLOV_STEPS", 8)
    random = np.random.default_rng(seed)
    matrix, right_side = np.eye(40) + random.normal(0, 0.06, (40, 40)), random.normal(size=40)
    step, pace = newton.gmres(matrix.__matmul__, np.copy, right_side, 1e-10, cycles=10)
    assert pace > 0 and np.abs(step - np.linalg.solve(matrix, right_side)).max() < 1e-8
    assert newton.gmres(matrix.__matmul__, np.copy, right_side, 1e-10)[1] == 0
    assert newton.gmres(np.zeros_like, np.copy, right_side, 1e-10)[1] == 0
