"""The tests that any CGE model must pass, on a scenario's own database, parameters and shocks."""

from dataclasses import dataclass

import numpy as np

from usage_term.api import run_experiment
from usage_term.database import accounts
from usage_term.simulation.experiment import Experiment
from usage_term.simulation.years import Case, baseline_years
from usage_term.solver.graph import Values
from usage_term.solver.solve import TOLERANCE

SCALE = 1.1
# Multiplying the first group by SCALE must multiply the second by it too, and leave the third alone.
_PRICES = ("price", "domestic_price", "rental", "capital_price", "consumer_price")
_QUANTITIES = ("output", "investment", "employment", "labor_supply", "unemployment", "household_volume", "real_gdp")
_ENDOWMENTS = (
    "capital_stock",
    "last_activity",
    "new_entrants",
    "baseline_employment",
    "baseline_supply",
    "export_demand",
    "foreign_liabilities",
)
_HOMOGENEITY = {
    "Price homogeneity": (("exchange_rate",), (*_PRICES, "gdp_income"), (*_QUANTITIES, "wage")),
    "Real homogeneity": (_ENDOWMENTS, (*_QUANTITIES, "gdp_income"), (*_PRICES, "wage")),
}


@dataclass(frozen=True)
class Check:
    name: str
    gap: float
    limit: float = TOLERANCE

    @property
    def passed(self) -> bool:
        return self.gap <= self.limit


def check(experiment: Experiment, solvers: list[str]) -> list[Check]:
    baseline = list(baseline_years(experiment, solvers))
    data = run_experiment(experiment, solvers, baseline).dataset
    people = ("occupation", "status", "region")
    return [
        Check("Data balance", accounts.balance_gaps(experiment.database)[0].relative, accounts.TOLERANCE),
        Check("Benchmark solves in zero iterations", np.inf if baseline[0].iterations else baseline[0].residual),
        *_homogeneity(experiment, baseline[1].values, solvers),
        Check("Residuals, all years", float(data.max_residual.max())),
        Check("Walras's law, all years", float(abs(data.walras_gap).max())),
        Check("Income GDP = expenditure GDP", float(abs(data.gdp_income / data.gdp_expenditure - 1).max())),
        Check("People are conserved", float(abs(data.activity.sum(people) / data.category.sum(people) - 1).max())),
    ]


def _homogeneity(experiment: Experiment, start: Values, solvers: list[str]) -> list[Check]:
    """In the default closure, where the exchange rate is the numeraire and the endowments are exogenous."""
    case = Case("homogeneity test", experiment.model, experiment.model.default_closure(), solvers)
    checks = []
    for name, (shocked, scaled, unchanged) in _HOMOGENEITY.items():
        solved = case.solve(experiment.years[1], start | {each: SCALE * start[each] for each in shocked}, start).values
        expected = {each: SCALE * start[each] for each in scaled} | {each: start[each] for each in unchanged}
        checks.append(Check(name, max(float(np.abs(solved[each] - expected[each]).max()) for each in expected)))
    return checks
