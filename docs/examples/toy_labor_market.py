"""The labor module on a toy labor demand curve: demand for Production workers falls 10% for good."""

import numpy as np
import pyomo.core as pyo
from scipy.optimize import root

import labor_module as labor

m = pyo.ConcreteModel()
m.occupations = pyo.Set(initialize=["Production", "Service"])
m.regions = pyo.Set(initialize=["North"])
m.labor = pyo.Block()
labor.add_labor_module(m.labor, m.occupations, m.regions)
m.demand = pyo.Param(m.occupations, m.regions, initialize=1.0, mutable=True)


@m.Constraint(m.occupations, m.regions, doc="In place of T5-T8")
def labor_demand(m, o, r):
    return m.labor.employment[o, r] == m.demand[o, r] * m.labor.wage[o, r] ** -1.5


def solve():
    """Any solver of square systems will do."""
    unknowns = [variable for variable in m.component_data_objects(pyo.Var) if not variable.fixed]

    def residuals(vector):
        for variable, number in zip(unknowns, vector, strict=True):
            variable.set_value(number, skip_validation=True)
        return [pyo.value(equation.body - equation.upper) for equation in m.component_data_objects(pyo.Constraint)]

    found = root(residuals, [variable.value for variable in unknowns], tol=1e-12)
    assert np.abs(residuals(found.x)).max() < 1e-8
    return labor.read_values(m.labor)


jobs = np.array([[200.0], [300.0]])
wage, tax, benefit = np.ones((2, 1)), np.full((2, 1), 0.2), np.array([[0.3], [0.15]])
labor.load_values(m.labor, labor.calibrate(jobs, wage, tax, benefit, labor.Assumptions()))

# The base year repeats itself, so it is the baseline of every year.
year = solve()
m.demand["Production", "North"] = 0.9
for number in range(1, 6):
    labor.load_values(m.labor, labor.carry_forward(year))
    year = solve()
    print(f"year {number}: jobs {year['employment'][0, 0] - 1:+.2%}, wage {year['wage'][0, 0] - 1:+.2%}")
