"""Why a year has no solution, in an economist's terms."""

import numpy as np

from usage_term.core.model import Model, templates
from usage_term.simulation.cells import cell_labels
from usage_term.solver.graph import Values
from usage_term.solver.solve import NotSolved

# Variables that must stay positive, how far each must have fallen to be the likely cause, and what that means.
_CORNERS = {
    "luxury_spending": (0.2, "Households there can barely pay for subsistence. Use a smaller shock, or frisch = -1."),
    "rental": (
        0.05,
        "That capital would be idle at any positive rental. Write some off with capital_in_use, "
        "or lower the industry's factor elasticity.",
    ),
}
_FEEDBACK = "If the shock is small, check the closure, and whether investment_response is too high to be stable."


def likely_cause(failure: NotSolved, known: Values, model: Model) -> str:
    if not (model.flows["exports"].any() or model.flows.imports.any()) and failure.fraction < 0.1:
        return (
            "With no foreign trade, the exchange rate sets no price and saving must equal investment. "
            'Add a [[swap]] with fix = "national_consumer_price" and free = "consumption_share".'
        )
    if not failure.fraction:
        return f"Not even a small part of the year's change can be solved. {_FEEDBACK}"
    moves = {name: failure.nearest[name] / known[name] for name, each in templates().variables.items() if each.positive}
    name = next((name for name, (fall, _) in _CORNERS.items() if moves[name].min() < fall), None)
    if name:
        position, advice = int(moves[name].argmin()), _CORNERS[name][1]
    else:
        name = max(moves, key=lambda name: np.abs(np.log(moves[name])).max())
        position, advice = int(np.abs(np.log(moves[name])).argmax()), _FEEDBACK
    return (
        f"{failure.fraction:.0%} of the year's change can be solved; by then {cell_labels(name, model, position)} is "
        f"{moves[name].flat[position]:.2g} times last year's. {advice}"
    )


def negative_stock(solved: Values, model: Model) -> str | None:
    """The equations can be met with a negative number of people or goods, which means nothing."""
    jobs = model.flows.market_jobs
    hiring = "T14 hires more people than applied: labor demand has outrun supply. Use a smaller or slower shock"
    checks = {
        "unemployment": (jobs[:, None], f"{hiring}, a higher wage_speed or a lower peak_acceptance"),
        "stayers": (jobs, "More incumbents leave than there are. Use a smaller or slower shock"),
        "household_use": (model.values["budget_share"], "Its expenditure elasticity is too high for this shock"),
    }
    for name, (weight, cause) in checks.items():
        levels = np.where(weight > 0, solved[name], 0.0)
        if levels.min() < -1e-9:
            return f"{cell_labels(name, model, int(levels.argmin()))} turns negative. {cause}."
    return None
