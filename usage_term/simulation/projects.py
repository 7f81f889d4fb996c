"""[[project]] entries, checked against the database and turned into each year's values for core/projects.py."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import xarray as xr

from usage_term.arrays import Array, ratio
from usage_term.core.ces import shares
from usage_term.database.accounts import costs
from usage_term.database.grouping.lookup import LabelLookup
from usage_term.database.grouping.naming import name_in_sentence
from usage_term.database.methods.relocate import relocate
from usage_term.errors import InputError, short_list
from usage_term.modeling.model import Model
from usage_term.simulation.scenario import Scenario
from usage_term.simulation.scenario.baseline import BaselineSection
from usage_term.simulation.scenario.events import Project
from usage_term.simulation.shocks import require_in_horizon
from usage_term.solver.graph import Values
from usage_term.solver.system import Fixed

Cell = tuple[int, int]  # Industry, region
SEED = 1e-6  # The share of the nation's industry that a region gets if it has none.
MOST_CLOSED = 0.999  # An index cannot reach zero.
LEEWAY = 1.02  # A closing may ask for this much more than there is.
MOST_DISPLACED = 0.8
LARGEST_RISE = 5.0  # Of rivals' sales after a closing, over what they were.
BUILDINGS = 0.5  # An assumption: construction's share of a plant's cost.
_CONSTRUCTION = ("Construction", "23")
_SET_EACH_YEAR = (
    *("sized_by_jobs", "sized_by_sales", "project_jobs", "project_output", "project_layoffs", "project_at_home"),
    *("project_abroad", "displaces_imports", "displaces_exporters", "project_purchases", "project_investment"),
)


@dataclass(frozen=True, eq=False)
class Plant:
    number: int  # In the scenario, from 1
    place: str
    given: Project
    cell: Cell
    year: int
    construction_years: tuple[int, ...]
    goods: Array  # Each good's share of the investment

    @property
    def size(self) -> float:
        return self.given.jobs or self.given.sales or 0.0

    def share(self, year: int) -> float:
        """How much of it is in force."""
        if not self.size or year < self.year or (self.given.until is not None and year > self.given.until):
            return 0.0
        return min(1.0, (year - self.year + 1) / self.given.phase_in)


def _cell(project: Project, lookup: LabelLookup, place: str) -> Cell:
    found = []
    for dim in ("industry", "region"):
        labels = lookup.labels(dim)
        first, *others = lookup.find(dim, getattr(project, dim), labels, place)
        if others:
            several = short_list([labels[position] for position in (first, *others)], 8)
            raise InputError(f"{place}: a project is in one {dim}, but this names {several}. Name one of them.")
        found.append(first)
    return found[0], found[1]


def with_missing_industries(scenario: Scenario, database: xr.Dataset) -> tuple[xr.Dataset, list[str]]:
    """Where a plant opens in a region that lacks its industry, the region gets a trace of the nation's to scale up."""
    if not scenario.project:
        return database, []
    lookup, output = LabelLookup(database), costs(database).values
    seeds: dict[str, dict[str, float]] = {}
    notes = []
    for number, project in enumerate(scenario.project, 1):
        place = f"{scenario._source}, project {number}"
        cell = _cell(project, lookup, place)
        industry, region = lookup.labels("industry")[cell[0]], lookup.labels("region")[cell[1]]
        if not output[cell[0]].any():
            raise InputError(f"{place}: no region has {industry}, so its technology is unknown. Name a similar one.")
        if not output[cell] and (project.jobs or project.sales or 0) >= 0:
            seeds.setdefault(industry, {})[region] = SEED
            notes.append(
                f"{place}: {name_in_sentence(database, 'region', region)} has no "
                f"{name_in_sentence(database, 'industry', industry)}, "
                "so the plant has the nation's inputs and customers. "
                "Its local suppliers' jobs are thus a rough guess: compare a region that has the industry."
            )
    if not seeds:
        return database, []
    seeded = relocate(database, seeds, f"{scenario._source}, project")
    # A labor market that held only the trace could not staff the plant, so its work goes to the other occupations.
    present = database.jobs.values.any(1, keepdims=True)
    for name in ("jobs", "wage_bill"):
        flows = seeded[name].values
        kept = shares(flows * present, 0, present)
        seeded[name].values = np.where((flows * ~present).any(0), kept * flows.sum(0), flows)
    return seeded, notes


def resolve_projects(scenario: Scenario, model: Model, fixed: Fixed, years: range, lookup: LabelLookup) -> list[Plant]:
    plants = []
    for number, project in enumerate(scenario.project, 1):
        place = f"{scenario._source}, project {number}"
        cell, year = _cell(project, lookup, place), years[1] if project.year is None else project.year
        built = tuple(project.construction_years or [year])
        for each in (year, *built):
            require_in_horizon(each, years, place, "Projects")
        if project.until is not None and project.until < year:
            raise InputError(f"{place}: until = {project.until} is before the project's year, {year}.")
        plant = Plant(number, place, project, cell, year, built, _goods_bought(project, cell, model, lookup, place))
        if project.jobs and model.flows.output[cell] and not model.flows["jobs"].sum(0)[cell]:
            raise InputError(f"{place}: {_named(cell, model)} has no jobs in the database. Give sales instead.")
        if plant.size and fixed["output"][cell]:
            raise InputError(f"{place}: a swap fixes the output of {_named(cell, model)}, which the project sets.")
        plants.append(plant)
    for year in years:
        _require_room(plants, year, year - years[0], model, scenario.baseline)
    return plants


def _named(cell: Cell, model: Model) -> str:
    return f"{model.labels['industries'][cell[0]]} in {model.labels['regions'][cell[1]]}"


def _goods_bought(project: Project, cell: Cell, model: Model, lookup: LabelLookup, place: str) -> Array:
    labels, invested = lookup.labels("industry"), model.flows["investment"][..., cell[1]]
    used, named = invested.sum(1), np.zeros(len(labels))
    if not project.investment:
        return named
    if not used.any():
        raise InputError(f"{place}: the database has no investment in this region, so it is unknown what a plant buys.")
    if project.spent_on is None:
        for word in _CONSTRUCTION:
            with suppress(InputError):
                found = lookup.find("industry", [word], labels, place)
                named[found] = BUILDINGS * ratio(used[found], used[found].sum(keepdims=True))
                break
    for word, share in (project.spent_on or {}).items():
        found = lookup.find("industry", [word], labels, f"{place}, spent_on")
        if not used[found].any():
            raise InputError(f"{place}, spent_on: no investor in this region buys {word}.")
        named[found] += share * used[found] / used[found].sum()
    mixes = (invested[:, cell[0]] * (named == 0), used * (named == 0), used)
    usual = next(mix for mix in mixes if mix.any())
    return np.asarray(named + (1 - named.sum()) * usual / usual.sum())


def _in_force(plants: Sequence[Plant], year: int) -> dict[Cell, list[Plant]]:
    cells: dict[Cell, list[Plant]] = {}
    for plant in plants:
        if plant.share(year):
            cells.setdefault(plant.cell, []).append(plant)
    return cells


def _growth(plants: Sequence[Plant], year: int, jobs: float, output: float) -> float:
    """What these plants add, over an industry of this size."""
    return sum(plant.share(year) * plant.size / (jobs if plant.given.jobs else output) for plant in plants)


def _require_room(plants: Sequence[Plant], year: int, elapsed: int, model: Model, baseline: BaselineSection) -> None:
    """Judged on the balanced path: a closing needs as much to close, and any plant needs rivals of some size."""
    flows, cells = model.flows, _in_force(plants, year)
    jobs = flows["jobs"].sum(0) * (1 + baseline.workforce_growth) ** elapsed
    grown = (1 + baseline.balanced_growth) ** elapsed
    taken: dict[tuple[int, str], float] = {}
    for cell, here in cells.items():
        last, name = here[-1], _named(cell, model)
        if len({plant.given.displaces for plant in here}) > 1:
            raise InputError(f"{last.place}: the projects of {name} must displace the same sales while they overlap.")
        growth = _growth(here, year, jobs[cell], grown * flows.output[cell]) if flows.output[cell] else -np.inf
        if growth < -LEEWAY:
            raise InputError(
                f"{last.place}: there is not so much to close. In {year}, {name} has about {jobs[cell]:,.0f} jobs and "
                f"sales of {grown * flows.output[cell]:,.0f} million."
            )
        good, whose = key = cell[0], last.given.displaces
        at_home = _markets(cell, whose, growth, cells, model)["project_at_home"]
        taken[key] = taken.get(key, 0.0) + growth * at_home * flows["trade"][cell].sum()
        others = [region for region in range(len(flows.gdp)) if (good, region) not in cells]
        rivals = flows.use[1][good].sum() if whose == "foreign" else flows["trade"][good, others].sum()
        if not -LARGEST_RISE * rivals <= taken[key] <= MOST_DISPLACED * rivals:
            theirs, instead = (
                ("imports", "other_regions") if whose == "foreign" else ("other regions' sales", "foreign")
            )
            raise InputError(
                f"{last.place}: {name} would move about {abs(taken[key]):,.0f} million of sales at home, but {theirs} "
                f'of that good are only {rivals:,.0f} million. Try displaces = "{instead}", or a wider industry.'
            )


def _markets(
    cell: Cell, displaces: str, growth: float, in_force: dict[Cell, list[Plant]], model: Model
) -> dict[str, float]:
    """Where a plant sells, and in place of whom."""
    exports, own = model.flows["exports"][cell[0]], model.values["export_share"][cell]
    if displaces == "other_regions":
        rivals = sum(each for region, each in enumerate(exports) if (cell[0], region) not in in_force)
        shared = -LARGEST_RISE * rivals < growth * exports[cell[1]] < MOST_DISPLACED * rivals
        return {"project_at_home": 1.0, "displaces_exporters": float(shared)}
    # A plant that closes loses the markets that it had. A new one exports as much as foreign trade in its good leans.
    if growth < 0 or not 0 < own < 1:
        return {"project_at_home": 1.0, "displaces_imports": 1.0}
    abroad = exports.sum() / (exports.sum() + model.flows.use[1][cell[0]].sum())
    return {"project_at_home": (1 - abroad) / (1 - own), "project_abroad": abroad / own, "displaces_imports": 1.0}


def project_values(plants: Sequence[Plant], year: int, without: Values, model: Model) -> Values:
    """`without` is this year's solution of the same run without projects."""
    flows, cells = model.flows, _in_force(plants, year)
    jobs, output = without["jobs_in_industry"], without["output"]
    persons, millions = jobs * flows["jobs"].sum(0), output * flows.output
    values = {name: np.array(model.values[name]) for name in _SET_EACH_YEAR}
    for cell, here in cells.items():
        growth = max(_growth(here, year, persons[cell], millions[cell]), -MOST_CLOSED)
        values["sized_by_jobs" if any(plant.given.jobs for plant in here) else "sized_by_sales"][cell] = 1
        values["project_jobs"][cell], values["project_output"][cell] = growth * jobs[cell], growth * output[cell]
        for name, value in _markets(cell, here[0].given.displaces, growth, cells, model).items():
            values[name][cell] = value
    for plant in plants:
        cell, region = plant.cell, plant.cell[1]
        if plant.size:
            now, before = (_growth([plant], each, persons[cell], millions[cell]) for each in (year, year - 1))
            values["project_layoffs"][cell] += max(max(before, -MOST_CLOSED) - max(now, -MOST_CLOSED), 0) * jobs[cell]
        if year in plant.construction_years:
            spent = plant.given.investment / len(plant.construction_years)
            values["project_investment"][cell] += spent
            values["project_purchases"][:, region] += ratio(
                spent * plant.goods, flows["investment"][..., region].sum(1)
            )
    return values | {"jobs_without_projects": jobs, "output_without_projects": output}


def at_project_scale(guess: Values, values: Values) -> Values:
    """A guess with the plants at their size, which may be thousands of times that of what the region had."""
    scale = 1 + values["project_output"] / values["output_without_projects"]
    change = scale / guess["project_scale"]
    return guess | {name: guess[name] * change for name in ("project_scale", "output", "investment")}
