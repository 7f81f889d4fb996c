"""Every name that a user can shock, swap or read, taken from the model and the catalogue."""

from usage_term.core.model import templates
from usage_term.results.catalogue import CATALOGUE, Entry, Reported
from usage_term.results.extras import recorded_entry
from usage_term.results.population import POPULATION
from usage_term.results.welfare import WELFARE
from usage_term.simulation.cells import variable_names
from usage_term.simulation.shocks import STOCKS


def variable_lists() -> dict[str, dict[str, Entry]]:
    """By heading, in the default closure."""
    model = {name: recorded_entry(name) for name in variable_names()}
    exogenous = [name for name in model if templates().variables[name].fixed]
    reported: dict[str, Entry | Reported] = {**CATALOGUE, **WELFARE, **POPULATION}
    return {
        "Exogenous: shock it, or free it in a swap": {name: model[name] for name in exogenous if name not in STOCKS},
        "Carried from the year before: free it in a swap": {name: model[name] for name in STOCKS},
        "Endogenous: fix it in a swap, and then shock it if you wish": {
            name: entry for name, entry in model.items() if name not in exogenous
        },
        "Reported by case and year, as is whatever a scenario shocks or swaps": {
            name: Entry(entry.dims, entry.units.format(base_year="base-year", currency="USD"), entry.long_name)
            for name, entry in reported.items()
        },
    }
