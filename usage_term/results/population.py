"""The projected population, as results."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from usage_term.demography.estimates import SEXES
from usage_term.simulation.experiment import Experiment
from usage_term.simulation.workforce import COHORTS, COMPONENTS
from usage_term.solver.solve import Solution

_COMPONENTS = ("births", "deaths", "immigration", "retiree_moves", "worker_moves")


def population_results(experiment: Experiment, cases: Sequence[Sequence[Solution]]) -> xr.Dataset:
    """Empty without a demographic workforce."""
    workforce = experiment.workforce
    if workforce is None:
        return xr.Dataset()
    people = np.array([[workforce.by_region(workforce.population(year.values)) for year in case] for case in cases])
    change = np.full((*people.shape[:3], len(_COMPONENTS)), np.nan)
    for case, year in np.ndindex(people.shape[:2]):
        if year:
            values = cases[case][year].values
            moves = (people[case, year] - workforce.by_region(values[COHORTS])).sum((1, 2))
            change[case, year] = np.column_stack([values[COMPONENTS], moves])
    if experiment.static:  # Such a policy run has no history, so it has no population of its own.
        people[1], change[1] = np.nan, np.nan
    variables = {
        "population": (("region",), people.sum((3, 4)), "Population"),
        "population_by_age": (("age", "sex", "region"), people.transpose(0, 1, 4, 3, 2), "Population by age"),
        "population_change": (("component", "region"), change.swapaxes(2, 3), "Change in population"),
    }
    return xr.Dataset(
        {
            name: (("case", "year", *dims), values, {"units": "persons", "long_name": text, "combine": "sum"})
            for name, (dims, values, text) in variables.items()
        },
        {"age": np.arange(people.shape[-1]), "sex": list(SEXES), "component": list(_COMPONENTS)},
    )
