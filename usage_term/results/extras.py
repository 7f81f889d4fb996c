"""Results beyond the catalogue: welfare, and the variables that this scenario shocked, swapped or found."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from labor_module.offers import STATUSES
from usage_term.core.model import templates
from usage_term.results.catalogue import CATALOGUE, Entry
from usage_term.results.welfare import WELFARE, welfare_levels
from usage_term.simulation.cells import description, dimensions
from usage_term.simulation.experiment import Experiment
from usage_term.solver.graph import Array
from usage_term.solver.solve import Solution

# The result whose baseline weights a recorded variable's average, by its dimensions unless it is named.
_WEIGHTS: dict[object, str] = {
    **dict.fromkeys(("tariff", "import_price", "import_index"), "imports"),
    **dict.fromkeys(("export_demand", "export_demand_price", "foreign_tariff", "export_index"), "exports"),
    **dict.fromkeys(("capital_in_use", "capital_stock"), "capital"),
    **dict.fromkeys(("capital_productivity", "rate_of_return"), "capital_services"),
    "labor_productivity": "employment",
    "investment_shift": "investment",
    "government_demand": "",
    "benefit_rate": "activity",
    ("industry", "region"): "output",
    ("occupation", "region"): "employment",
    ("region",): "regional_gdp",
}
_SECOND_NAMES = {"origin": "region", "destination": "region", "from_occupation": "occupation"}


def extra_variables(experiment: Experiment, cases: Sequence[Sequence[Solution]]) -> dict[str, Any]:
    """As xarray takes them, with the labels of any dimension that the catalogue lacks."""
    solved = [[year.values for year in case] for case in cases]
    found = {name: (WELFARE[name], levels) for name, levels in welfare_levels(experiment, solved).items()}
    for name in experiment.recorded:
        if name not in CATALOGUE:
            levels = np.array([[year[name] for year in case] for case in solved])
            found[name] = recorded_entry(name), _with_every_status(levels, name, experiment)
    variables: dict[str, Any] = {}
    for name, (entry, levels) in found.items():
        units = entry.units.format(**{"currency": "currency units", **experiment.database.attrs})
        attributes = {"units": units, "long_name": entry.long_name, "combine": entry.combine}
        variables[name] = (("case", "year", *entry.dims), levels, attributes)
        for dim in _SECOND_NAMES.keys() & entry.dims:
            variables[dim] = (dim, experiment.database[_SECOND_NAMES[dim]].values)
    variables["equivalent_variation_pv"][2]["discount_rate"] = experiment.scenario.welfare.discount_rate
    return variables


def recorded_entry(name: str) -> Entry:
    dims, (meaning, units) = tuple(dimensions(name)), description(name)
    weight = _WEIGHTS.get(name, _WEIGHTS.get(dims))
    return Entry(dims, units, meaning, f"index:{weight}" if weight else "average")


def _with_every_status(levels: Array, name: str, experiment: Experiment) -> Array:
    if "status" not in (dims := dimensions(name)):
        return levels
    axis = dims.index("status")
    statuses = list(experiment.model.labels[templates()[name].sets[axis]])
    padded = np.insert(levels, len(statuses), np.nan, axis + 2)
    return padded.take([statuses.index(status) if status in statuses else -1 for status in STATUSES], axis + 2)
