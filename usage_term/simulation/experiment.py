"""A scenario checked against its database and made ready to solve. All bad input is found here."""

from dataclasses import dataclass, field
from typing import Any

import xarray as xr

from usage_term.database.grouping.lookup import LabelLookup
from usage_term.errors import InputError
from usage_term.limits import MAX_YEARS
from usage_term.modeling.model import Model
from usage_term.modeling.soundness import require_determined
from usage_term.simulation.closure import Closure, baseline_closure, policy_closure
from usage_term.simulation.disasters import Loss, resolve_disasters
from usage_term.simulation.economy_parts import economy_warnings
from usage_term.simulation.families import FAMILIES
from usage_term.simulation.forecasts import Target, forecast_warnings, resolve_forecasts
from usage_term.simulation.growth import trend_values
from usage_term.simulation.labor_assumptions import labor_notes
from usage_term.simulation.named import named_in
from usage_term.simulation.partners import trade_warnings, with_partners_grouped
from usage_term.simulation.projects import Plant, resolve_projects, with_missing_industries
from usage_term.simulation.scenario import Scenario
from usage_term.simulation.scenario.long_tables import with_first_rows_only
from usage_term.simulation.scenario.rows import with_tables_read
from usage_term.simulation.schedules import resolve_schedules
from usage_term.simulation.shock_warnings import shock_warnings
from usage_term.simulation.shocks import Change, apply_shocks, resolve_shocks
from usage_term.simulation.signposts import signposts
from usage_term.simulation.vehicle_parts import vehicle_parts_warnings
from usage_term.simulation.workforce import Workforce, demographic_workforce, require_projection
from usage_term.solver.graph import Values
from usage_term.solver.system import Fixed
from usage_term.threads import in_one_thread

DEFAULT_YEARS = 14


@dataclass(frozen=True)
class Experiment:
    scenario: Scenario
    database: xr.Dataset
    model: Model
    years: range
    trends: list[Values]  # The baseline's exogenous values, for each year.
    baseline_closure: Fixed
    policy_closure: Fixed
    changes: list[Change]
    warnings: list[str]
    targets: list[Target]  # The forecasts that the baseline follows.
    static: bool  # Whether each year of the policy run starts from the baseline's stocks.
    recorded: list[str]  # The variables that are shocked, swapped or found, which the results keep.
    workforce: Workforce | None  # The population projection, which replaces the trend in entrants.
    projects: list[Plant]
    disasters: list[Loss]
    schedules: list[dict[str, Any]] = field(default_factory=list)  # What the shocks by product cover.


@in_one_thread
def open_database(scenario: Scenario) -> xr.Dataset:
    """With the industries and states that the scenario names split out of their groups."""
    named = named_in(with_tables_read(scenario))
    try:
        return scenario.database.open(scenario._folder, named)
    except InputError as error:
        raise InputError(f"{scenario._source}, {error}") from None


@in_one_thread
def prepare(scenario: Scenario, database: xr.Dataset | None = None) -> Experiment:
    """`database` saves opening the scenario's database again."""
    if shortened := with_first_rows_only(scenario):
        prepare(shortened, database)  # So that a slip in a long table is found at once.
    scenario, family = with_tables_read(scenario), FAMILIES[scenario.model]
    family.require_keys(scenario)
    database = with_partners_grouped(scenario, open_database(scenario) if database is None else database)
    database, seeded = with_missing_industries(scenario, database)
    years = _years(scenario, int(database.attrs["base_year"]))
    workforce, lookup = demographic_workforce(scenario, database), LabelLookup(database)
    trending = scenario.updated(baseline={"workforce_growth": workforce.trend_growth()}) if workforce else scenario
    model, workforce = family.set_up(trending, database, workforce, lookup)
    in_baseline = baseline_closure(model)
    trends = trend_values(trending.baseline, model, in_baseline, len(years))
    targets = family.own_targets(resolve_forecasts(scenario, model, years, lookup), model, scenario._source)
    closure = policy_closure(scenario, model, lookup)
    require_determined(model, in_baseline, baseline=True)
    require_determined(model, closure.fixed, baseline=False)
    changes = resolve_shocks(scenario, model, closure.fixed, years, lookup)
    schedules = resolve_schedules(scenario, model, closure.fixed, years, lookup, changes)
    changes = sorted([*changes, *schedules.changes], key=lambda change: (change.year, change.shock))
    projects = resolve_projects(scenario, model, closure.fixed, years, lookup)
    disasters = resolve_disasters(scenario, model, closure, years, lookup)
    require_projection(changes, workforce, closure.static)
    for year, trend in zip(years, trends, strict=True):
        apply_shocks(changes, model.values | trend, year, model)
    warnings = [*database.attrs.get("warnings", "").splitlines(), *lookup.notes, *closure.warnings]
    warnings += [*schedules.warnings, *trade_warnings(scenario, database)]
    warnings += _extension_warnings(model, closure)
    warnings += vehicle_parts_warnings(changes, model.values, database, scenario._source)
    if family.takes_cge_advice:
        warnings += labor_notes(scenario, database)
        warnings += economy_warnings(scenario, model, changes, closure.fixed)
        warnings += signposts(scenario, changes, model, closure)
    warnings += seeded
    warnings += forecast_warnings(targets, scenario)
    warnings += shock_warnings(changes, model, closure, dict(zip(years, trends, strict=True)), scenario._source)
    recorded = sorted({*(c.variable for c in changes), *closure.swapped, *(target.shift for target in targets)})
    return Experiment(
        scenario,
        database,
        model,
        years,
        trends,
        in_baseline,
        closure.fixed,
        changes,
        warnings,
        targets,
        closure.static,
        recorded,
        workforce,
        projects,
        disasters,
        schedules=schedules.records,
    )


def _extension_warnings(model: Model, closure: Closure) -> list[str]:
    warnings = [
        f"An extension changed {assumed}, but not {name}, which assumes the old formula. Do not quote {name} or what "
        "follows from it until you have replaced that too."
        for name, assumed in model.structure.broken_assumptions()
        if model.modules[model.structure.replaced_by[assumed]].is_extension
    ]
    stocks = [
        name for name in model.structure.having("next_year") if model.is_users(name) and closure.fixed[name].any()
    ]
    if closure.static and stocks:
        warnings.append(
            f"In a comparative-static closure each year starts from the baseline's {', '.join(stocks)}, so no shock "
            "acts through next_year. Use the dynamic closure, or free the stock with a [[swap]]."
        )
    return warnings


def example_model(preset: str) -> Model:
    """A preset's model on a small database, for listing its variables and equations."""
    return prepare(Scenario(preset=preset, database={"aggregation": "tiny"})).model


def _years(scenario: Scenario, base_year: int) -> range:
    last = base_year + DEFAULT_YEARS if scenario.horizon.last_year is None else scenario.horizon.last_year
    if not base_year < last <= base_year + MAX_YEARS:
        raise InputError(
            f"{scenario._source}, horizon, last_year: it must be from {base_year + 1} to {base_year + MAX_YEARS}, "
            f"since the base year is {base_year}; not {last}."
        )
    return range(base_year, last + 1)
