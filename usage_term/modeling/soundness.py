"""Faults in a model's own equations, found before anything is solved."""

from dataclasses import replace
from math import prod

import numpy as np

from usage_term.errors import InputError
from usage_term.modeling.model import Model
from usage_term.modeling.reporting import Year, levels_of
from usage_term.solver.diagnosis import structural_fault, worst_equations
from usage_term.solver.solve import TOLERANCE
from usage_term.solver.system import Fixed, Problem, Solved, System, defined_variable, largest
from usage_term.solver.tracing import describe_error, place_of


def with_base_year_checked(model: Model) -> Model:
    """The model, with base-year values for the variables that an equation defines outright."""
    templates, structure = model.templates, model.structure
    equations = sum(prod(structure.shape(rule.sets)) for rule in templates.equations.values())
    unknowns = sum(prod(structure.shape(each.sets)) for each in templates.variables.values() if not each.fixed)
    extensions = [module.name for module in model.modules if module.is_extension]
    place = f"With {', '.join(extensions)}, the model" if extensions else "The model"
    if equations != unknowns:
        raise InputError(
            f"{place} has {equations:,} equations for {unknowns:,} unknowns: {_unmatched(model)}. Each unknown needs "
            "one equation. Declare a variable with exogenous=True if it is given, and use replace to change an "
            "equation."
        )
    definitions = [
        rule
        for rule in templates.equations.values()
        if (name := defined_variable(rule)) in templates.variables
        and not templates.variables[name].fixed
        and (rule.name == f"{name}_definition" or model.is_users(name))
    ]
    others = templates.equations.keys() - {rule.name for rule in definitions}
    used = {name for equation in others for name in templates.uses[equation]}
    if not extensions and not any(defined_variable(rule) in used for rule in definitions):
        return model
    compiled = templates if extensions else replace(templates, equations={})  # Only extensions' are checked here.
    system = System(compiled, model.labels, model.values, model.default_closure())
    solved = Solved(model.values, system)
    for rule in definitions:
        solved = solved.changed({str(defined_variable(rule)): solved.right_side(rule)})
    solved = solved.changed({name: solved[source] for name, source in structure.having("baseline_of").items()})
    model = replace(model, values=dict(solved))
    if extensions:
        _require_solved(model, system, solved, place)
    return model


def _unmatched(model: Model) -> str | None:
    return structural_fault(model.system(model.default_closure()), model.newest_first)


def _require_solved(model: Model, system: System, solved: Solved, place: str) -> None:
    residuals = Problem(system, solved).residuals(system.unknowns(solved))
    if largest(residuals) > 10 * TOLERANCE:
        raise InputError(
            f"{place} does not reproduce its database. In the base year these equations are off: "
            f"{worst_equations(system, residuals)}. Indexes start at 1 and a new tax at 0. Give other starting "
            "values with start= or in calibrate."
        )
    for name, report in model.structure.reports.items():
        try:
            levels = levels_of(report, Year(solved, solved, model.flows, 0), model)
            np.broadcast_to(levels, model.structure.shape(report.sets))
        except Exception as error:
            raise InputError(f"{place_of(error)}{place} cannot report {name}: {describe_error(error)}.") from error
    for name, gap in identity_gaps(solved, model).items():
        if not gap <= 10 * TOLERANCE:
            raise InputError(f"{place} is wrong in the base year. {identity_failure(name, gap, model)}")


def require_determined(model: Model, fixed: Fixed, baseline: bool) -> None:
    """An extension may leave as many equations as unknowns, yet give some unknown no equation."""
    extensions = ", ".join(module.name for module in model.modules if module.is_extension)
    if extensions and (fault := structural_fault(model.system(fixed, baseline), model.newest_first)):
        hint = " A wage rule must keep wage_shift, which the baseline finds." if "wage_shift" in fault else ""
        raise InputError(
            f"With {extensions}, the {'baseline' if baseline else 'policy run'} cannot be solved: {fault}.{hint}"
        )


def identity_gaps(solved: Solved, model: Model) -> dict[str, float]:
    return {name: float(np.abs(solved[name]).max()) for name in model.structure.having("must_be_zero")}


def identity_name(name: str, model: Model) -> str:
    return model.declaration(name).doc.partition(":")[0]


def identity_failure(name: str, gap: float, model: Model) -> str:
    return f'"{identity_name(name, model)}" fails: {name} is {gap:.1e}. {model.declaration(name).must_be_zero}.'
