"""A scenario's [labor] section as the labor module wants it."""

from dataclasses import replace

import numpy as np
import xarray as xr

from labor_module import Assumptions, LayoffCurve, Unemployment, closeness_from_moves
from labor_module.closeness import PAPER_OCCUPATIONS
from usage_term.arrays import Array
from usage_term.database.grouping.lookup import LabelLookup
from usage_term.database.schema import labels_of
from usage_term.demography.closeness import onet_closeness
from usage_term.demography.migration import observed_migration
from usage_term.errors import InputError, label_key, suggestion
from usage_term.files.tables import read_matrix
from usage_term.files.text import typed_path
from usage_term.simulation.scenario import Scenario
from usage_term.simulation.scenario.presets import PRESETS

NAMED_CLOSENESS = ("neutral", "paper", "paper_reweighted", "onet")
# Choices that rest on US statistics: the table that ties a database to them, and the choice without it.
_US_ONLY = {"migration": ("state_share", "size"), "closeness": ("occupation_share", "neutral")}
_UNEMPLOYMENT_FIELDS = {
    "unemployment_rate": "rate",
    "long_term_share": "long_term_share",
    "inexperienced_share": "inexperienced_share",
    "discouraged_rate": "discouraged_rate",
}
# Keys that have no effect while another has this value.
_UNUSED = {
    ("unemployment", "observed"): ("dismissal_floor", "quit_rate"),
    ("unemployment", "implied"): ("same_year_search", "dismissed_share"),
    ("displacement", "market"): ("layoff_attrition", "layoff_spread"),
}


def labor_assumptions(scenario: Scenario, database: xr.Dataset) -> Assumptions:
    if fallbacks := _fallbacks(scenario, database):
        scenario = scenario.updated(labor=fallbacks)
    labor = scenario.labor
    by_industry = labor.displacement == "industry"
    region_weights = outside_share = None
    if labor.migration == "observed":
        region_weights, outside_share = observed_migration(database, f"{scenario._source}, labor, migration")
        # Where people move more than most, the share who want to leave must still be a probability.
        outside_share = outside_share / np.maximum(1, outside_share * labor.mobility.wishes()[0].max())
    return Assumptions(
        mobility=labor.mobility,
        supply_elasticity=labor.supply_elasticity,
        prospect_elasticity=labor.prospect_elasticity,
        wage_speed=labor.wage_speed,
        dismissal_floor=labor.dismissal_floor,
        vacancy_floor=labor.vacancy_floor,
        continuation_rate=labor.continuation_rate,
        workforce_growth=scenario.baseline.workforce_growth,
        peak_acceptance=labor.peak_acceptance,
        non_employment_rate=labor.non_employment_rate,
        closeness=_closeness(scenario, database),
        region_weights=region_weights,
        outside_share=outside_share,
        capped_hiring=labor.hiring == "capped",
        unemployment=_unemployment(scenario, database) if labor.unemployment == "observed" else None,
        displacement=LayoffCurve(labor.layoff_attrition, labor.layoff_spread) if by_industry else None,
        local_price_weight=labor.local_price_weight,
        _steady_state="long_run" in scenario.closure.names,
    )


def labor_notes(scenario: Scenario, database: xr.Dataset) -> list[str]:
    """Where the labor market is not quite the one that the scenario asks for."""
    labor, place = scenario.labor, f"{scenario._source}, labor"
    notes = [
        f'{place}: the database has no {_US_ONLY[key][0]} that ties it to US statistics, so {key} is "{choice}" and '
        f"not the preset's \"{getattr(labor, key)}\". Workers' moves are thus not fitted to data: quote them with "
        f'care, and set {key} = "{choice}" to accept that.'
        for key, choice in _fallbacks(scenario, database).items()
    ]
    for (switch, choice), keys in _UNUSED.items():
        given = [key for key in keys if getattr(labor, key) != type(labor).model_fields[key].default]
        if given and getattr(labor, switch) == choice:
            notes.append(
                f'{place}: {" and ".join(given)} can have no effect with {switch} = "{choice}". '
                f"Remove that, or change {switch}."
            )
    missing = [field for field in _UNEMPLOYMENT_FIELDS if field not in database]
    if labor.unemployment == "observed" and missing:
        used = _unemployment(scenario, database)
        assumed = ", ".join(f"{field} = {getattr(used, _UNEMPLOYMENT_FIELDS[field]):g}" for field in missing)
        notes.append(
            f"{place}: the database lacks figures on unemployment, so the base year assumes {assumed} in every market. "
            "Add your own (docs/own-data.md) before you quote levels of unemployment."
        )
    return notes


def _fallbacks(scenario: Scenario, database: xr.Dataset) -> dict[str, str]:
    preset = PRESETS[scenario.preset].get("labor", {})
    return {
        key: choice
        for key, (table, choice) in _US_ONLY.items()
        if table not in database and preset.get(key) == getattr(scenario.labor, key) != choice
    }


def _unemployment(scenario: Scenario, database: xr.Dataset) -> Unemployment:
    labor = scenario.labor
    given = {name: database[field].values for field, name in _UNEMPLOYMENT_FIELDS.items() if field in database}
    observed = Unemployment(**given, same_year_search=labor.same_year_search, dismissed_share=labor.dismissed_share)
    if (national := labor.unemployment_rate) is None:
        return observed
    jobs = database.jobs.values.sum(1)
    per_job = given.get("rate", 0 * jobs) / (1 - given.get("rate", 0))
    if not (per_job * jobs).any():
        return replace(observed, rate=national)
    per_job = per_job * national / (1 - national) / np.average(per_job, weights=jobs)
    return replace(observed, rate=per_job / (1 + per_job))


def _closeness(scenario: Scenario, database: xr.Dataset) -> Array | None:
    choice, place = scenario.labor.closeness, f"{scenario._source}, labor, closeness"
    occupations = labels_of(database, "occupation")
    if label_key(choice) == "neutral":
        return None
    if label_key(choice) == "onet":
        return onet_closeness(database, place)
    if label_key(choice) in NAMED_CLOSENESS:
        if sorted(occupations) != sorted(PAPER_OCCUPATIONS):
            raise InputError(f'{place}: "{choice}" needs the ten occupations of aggregation "paper". "onet" suits any.')
        jobs = database.jobs.sum(["industry", "region"]).sel(occupation=list(PAPER_OCCUPATIONS)).values
        matrix = (
            closeness_from_moves() if label_key(choice) == "paper" else closeness_from_moves(employment_shares=jobs)
        )
        order = [PAPER_OCCUPATIONS.index(label) for label in occupations]
        return matrix[np.ix_(order, order)]
    path = typed_path(scenario._folder, choice)
    if not path.is_file():
        raise InputError(f'{place}: "{choice}" is neither a file nor a name. {suggestion(choice, NAMED_CLOSENESS)}')
    frame = read_matrix(path)
    lookup = LabelLookup(database)
    found = [lookup.find_one("occupation", label, occupations, path.name) for label in frame.index]
    if twice := [position for position in found if found.count(position) > 1]:
        raise InputError(f"{path.name}: two rows name {occupations[twice[0]]}. Keep one.")
    if missing := [label for position, label in enumerate(occupations) if position not in found]:
        raise InputError(f"{path.name}: the matrix has no row for {', '.join(missing)}.")
    if (negative := np.argwhere(frame.to_numpy() < 0)).size:
        row, column = frame.index[negative[0]]
        raise InputError(f"{path.name}: closeness from {row} to {column} is negative.")
    return frame.to_numpy()[np.ix_(np.argsort(found), np.argsort(found))]
