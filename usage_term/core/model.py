"""The core and the labor module as one Pyomo model, and its calibration to a database."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pyomo.core as pyo
import xarray as xr

import labor_module
from labor_module.offers import ACTIVITIES, STATUSES, UNEMPLOYED
from usage_term.core import (
    government,
    households,
    incomes,
    indicators,
    investment,
    labor_demand,
    production,
    shifters,
    trade,
)
from usage_term.core.benchmark import Benchmark, CoreParameters
from usage_term.database.schema import labels_of
from usage_term.solver.graph import Labels, Values
from usage_term.solver.system import Fixed
from usage_term.solver.templates import Templates, read_templates


def build_model(industries: list[str], regions: list[str], occupations: list[str]) -> pyo.ConcreteModel:
    """Every equation, without numbers."""
    m = pyo.ConcreteModel("usage-term")
    m.occupations = pyo.Set(initialize=occupations, doc="occupation")
    m.goods = pyo.Set(initialize=industries, doc="industry")
    m.industries = pyo.Set(initialize=industries, doc="industry")
    m.regions = pyo.Set(initialize=regions, doc="region")
    m.labor = pyo.Block()
    labor_module.add_labor_module(m.labor, m.occupations, m.regions)
    for module in (trade, production, labor_demand, households, government, investment, incomes, indicators, shifters):
        module.declare(m)
    # A named expression must come before the rules that use it.
    trade.add_prices(m)
    for module in (investment, production, labor_demand, households, government):
        module.add_equations(m)
    trade.add_markets(m)
    incomes.add_equations(m)
    indicators.add_equations(m)
    shifters.add_equations(m)
    return m


@cache
def templates() -> Templates:
    return read_templates(build_model(["industry"], ["region"], ["occupation"]))


@dataclass(frozen=True)
class Model:
    """The model calibrated to one database: base-year values of all parameters and variables."""

    flows: Benchmark
    labels: Labels
    values: Values

    def default_closure(self) -> Fixed:
        return {
            name: np.full(self.values[name].shape, variable.fixed) for name, variable in templates().variables.items()
        }

    def expand(self, values: Values, fixed: Fixed) -> pyo.ConcreteModel:
        """An ordinary Pyomo model with one constraint per index, holding these values."""
        model = build_model(*(list(self.labels[name]) for name in ("industries", "regions", "occupations")))
        labor_module.load_values(model, values)
        for variable in model.component_objects(pyo.Var):
            for cell, is_fixed in zip(variable.values(), fixed[variable.local_name].flat, strict=True):
                cell.fixed = bool(is_fixed)
        return model


def calibrate(database: xr.Dataset, parameters: CoreParameters, assumptions: labor_module.Assumptions) -> Model:
    flows = Benchmark(database)
    labor = labor_module.calibrate(
        flows.market_jobs, flows.wage, flows["labor_tax_rate"], flows["benefit_rate"], assumptions
    )
    given = labor | indicators.calibrate(flows)
    for module in (trade, production, labor_demand, government, investment):
        given |= module.calibrate(flows, parameters)
    given |= households.calibrate(flows, parameters, labor) | incomes.calibrate(flows, parameters, labor)
    given["baseline_tariff"] = given["tariff"]

    model = templates()
    fixed_sets = {"statuses": STATUSES, "activities": ACTIVITIES, "unemployed": UNEMPLOYED}
    source = {"from_occupation": "occupation", "origin": "region", "destination": "region"}
    labels = {
        name: fixed_sets.get(name) or labels_of(database, source.get(dim, dim))
        for name, dim in model.dimensions.items()
    }
    initial = {name: variable.initial for name, variable in model.variables.items()} | given
    values = {
        name: np.broadcast_to(np.asarray(initial[name], float), [len(labels[members]) for members in model[name].sets])
        for name in (*model.parameters, *model.variables)
    }
    return Model(flows, labels, values)
