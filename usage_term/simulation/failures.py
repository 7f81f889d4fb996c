"""Why a year has no solution, in an economist's terms."""

import numpy as np

from usage_term.modeling.model import Model
from usage_term.modeling.soundness import identity_failure, identity_gaps
from usage_term.solver.graph import Values
from usage_term.solver.solve import NotSolved
from usage_term.solver.system import Solved

IDENTITY_TOLERANCE = 1e-7  # An identity adds up many equations, each of which may be off by the solver's tolerance.
_FEEDBACK = "If the shock is small, check the closure, and whether investment_response is too high to be stable."


def likely_cause(failure: NotSolved, known: Values, model: Model) -> str:
    is_closed = not (model.flows["exports"].any() or model.flows.imports.any())
    if is_closed and "exchange_rate" in model.values and failure.fraction < 0.1:
        return (
            "With no foreign trade, the exchange rate sets no price and saving must equal investment. "
            'Add a [[swap]] with fix = "national_consumer_price" and free = "consumption_share".'
        )
    feedback = _FEEDBACK if "investment_response" in model.values else "If the shock is small, check the closure."
    if not failure.fraction:
        return f"Not even a small part of the year's change can be solved. {feedback}"
    moves = {
        name: failure.nearest[name] / known[name] for name, each in model.templates.variables.items() if each.positive
    }
    corners = model.structure.having("if_it_collapses")
    collapsed = [name for name, (fall, _) in corners.items() if moves[name].min() < fall]
    if collapsed:
        name = min(collapsed, key=lambda name: moves[name].ndim)  # A region's collapse brings down its industries.
        position, advice = int(moves[name].argmin()), corners[name][1]
    else:
        name = max(moves, key=lambda name: np.abs(np.log(moves[name])).max())
        position, advice = int(np.abs(np.log(moves[name])).argmax()), feedback
    return (
        f"{failure.fraction:.0%} of the year's change can be solved; by then {model.cell_name(name, position)} is "
        f"{moves[name].flat[position]:.2g} times last year's. {advice}"
    )


def negative_stock(solved: Solved, model: Model) -> str | None:
    """The equations can be met with a negative number of people or goods, which means nothing."""
    for name, cause in model.structure.having("if_negative").items():
        if solved[name].min() < 0 and (levels := np.where(model.in_use(name), solved[name], 0.0)).min() < -1e-9:
            return f"{model.cell_name(name, int(levels.argmin()))} turns negative. {cause}."
    return None


def broken_identity(solved: Solved, model: Model) -> str | None:
    gaps = identity_gaps(solved, model).items()
    return next((identity_failure(name, gap, model) for name, gap in gaps if not gap <= IDENTITY_TOLERANCE), None)
