"""A database whose regions are made of counties: states are divided into parts, which are then grouped."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import xarray as xr

from usage_term.arrays import Array
from usage_term.database import accounts
from usage_term.database.counties import trade
from usage_term.database.counties.commuting import labor_market_closure, open_market_warnings
from usage_term.database.counties.division import TradeRule, divide_state
from usage_term.database.counties.estimates import load_counties
from usage_term.database.counties.manufacturing import CountyMix, Location, locate_plants
from usage_term.database.counties.membership import assign_counties, county_notes
from usage_term.database.counties.overrides import Override, locate, override_exports
from usage_term.database.counties.places import distances, place_of
from usage_term.database.counties.sectors import MANUFACTURING_JOB_LINE, SECTORS, Sector, sector_of
from usage_term.database.counties.shares import fitted_shares, line_shares, population_shares
from usage_term.database.grouping.aggregation import (
    Aggregation,
    Groups,
    aggregate_database,
    aggregate_master,
    membership,
)
from usage_term.database.grouping.vocabulary import official_members
from usage_term.database.master import shares
from usage_term.database.methods import gravity
from usage_term.database.schema import labels_of, validate
from usage_term.errors import InputError, find_label, short_list
from usage_term.limits import MAX_ARRAY_CELLS, MAX_REGIONS


@dataclass(frozen=True)
class CountyPlan:
    """What a mapping says about regions. A member is its region's label, its text and where it was written."""

    place: str
    members: Sequence[tuple[str, str, str]]
    cores: Sequence[str] = ()  # A state with a part in one of these regions trades inside by the pool.
    jobs: Sequence[Override] = ()
    export_shares: Sequence[Override] = ()
    mix: CountyMix = "state"

    @cached_property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(label for label, _, _ in self.members))


@dataclass(frozen=True)
class _Branch:
    """The part of one of the mapping's industries that lies in one sector of the county tables."""

    industry: int
    sector: Sector
    codes: list[str]


@dataclass(frozen=True)
class _Part:
    """The counties that one state and one region have in common."""

    label: str
    region: int
    counties: xr.Dataset


def county_database(
    master: xr.Dataset, name: str, industries: Groups, occupations: Groups, plan: CountyPlan
) -> xr.Dataset:
    """Validated and balanced. `industries` and `occupations` group the master's codes."""
    counties, labels = load_counties(), plan.labels
    if len(labels) > MAX_REGIONS:
        raise InputError(f"{plan.place}: {len(labels):,} regions are beyond the limit of {MAX_REGIONS:,}.")
    region_of = assign_counties(plan.members, labels, counties, plan.place)
    parts = _parts(counties, region_of)
    branches = _branches(master, industries, plan.place)
    count = sum(map(len, parts.values()))
    if len(branches) * count * max(count, 2 * len(branches)) > MAX_ARRAY_CELLS:
        raise InputError(
            f"{plan.place}: {count} parts of states are too many for these industries. Use fewer of either."
        )
    by_branch = {str(at): branch.codes for at, branch in enumerate(branches)}
    by_state = Aggregation(name, by_branch, {state: [state] for state in labels_of(master, "state")}, occupations)
    database = aggregate_master(master, by_state)
    divided = [state for state in parts if len(parts[state]) > 1]
    plants = {
        state: locate_plants(master, state, list(by_branch.values()), [part.counties for part in parts[state]])
        for state in divided
        if plan.mix == "plants"
    }
    given = _given_jobs(database, branches, parts, plants, locate(plan.jobs, list(industries), labels), plan)
    database = _divide_states(database, master, branches, parts, plants, given, plan)
    grouping = replace(
        by_state,
        industries={
            label: [str(at) for at, branch in enumerate(branches) if branch.industry == position]
            for position, label in enumerate(industries)
        },
        regions={
            label: [part.label for state in parts.values() for part in state if part.region == position]
            for position, label in enumerate(labels)
        },
        occupations={label: [label] for label in occupations},
    )
    database, substitutions = override_exports(aggregate_database(database, grouping), plan.export_shares)
    warnings = [
        *database.attrs.get("warnings", "").splitlines(),
        *county_notes([member for _, member, _ in plan.members], counties),
        *substitutions,
    ]
    local = sorted({part.region for state in divided for part in parts[state]})
    warnings += open_market_warnings(labor_market_closure(counties, region_of, labels).iloc[local])
    database.attrs["warnings"] = "\n".join(warnings)
    if divided:
        years = int(database.attrs["base_year"]), int(counties.attrs["base_year"])
        names = {code: name for name, code in reversed(official_members()["region"].names.items())}
        states = [names[state] for state in divided]
        database.attrs["notes"] = "\n".join([_mix_note(states, plan, branches, list(industries)), *_year_note(*years)])
    validate(database, plan.place)
    accounts.require_balance(database, plan.place)
    return database


def _parts(counties: xr.Dataset, region_of: np.ndarray) -> dict[str, list[_Part]]:
    parts, table = {}, counties.drop_dims("commute")
    for state in dict.fromkeys(labels_of(counties, "state")):
        inside = counties.state.values == state
        regions = np.unique(region_of[inside]).tolist()
        parts[state] = [
            _Part(
                f"{state} {region}" if len(regions) > 1 else state,
                region,
                table.isel(county=inside & (region_of == region)),
            )
            for region in regions
        ]
    return parts


def _branches(master: xr.Dataset, industries: Groups, place: str) -> list[_Branch]:
    membership(industries, labels_of(master, "industry"), "industry", place)
    return [
        _Branch(position, sector, inside)
        for position, codes in enumerate(industries.values())
        for sector in SECTORS
        if (inside := [code for code in codes if sector_of(code) == sector])
    ]


def _shares_in(
    database: xr.Dataset, state: str, branches: list[_Branch], parts: list[_Part], given: Array, plants: Location | None
) -> tuple[Array, Array]:
    whole = database.sel(region=state)
    income = whole.wage_bill.values.sum(0) + whole.capital_income.values
    sectors = [branch.sector for branch in branches]
    by_gdp, by_jobs = (line_shares([part.counties for part in parts], table, sectors) for table in ("gdp", "job"))
    return fitted_shares(by_gdp, by_jobs, sectors, whole.jobs.values.sum(0), income, given, plants)


def _given_jobs(
    database: xr.Dataset,
    branches: list[_Branch],
    parts: dict[str, list[_Part]],
    plants: dict[str, Location],
    cells: dict[tuple[int, int], Override],
    plan: CountyPlan,
) -> dict[str, Array]:
    """The user's jobs by state, branch and part, spread over them as our own estimates are."""
    given = {state: np.full((len(branches), len(parts[state])), np.nan) for state in parts}
    estimated = {state: database.jobs.sel(region=state).values.sum(0)[:, None] for state in parts}
    divided = [state for state in parts if len(parts[state]) > 1]
    for state in divided if cells else ():
        _, job_share = _shares_in(database, state, branches, parts[state], given[state], plants.get(state))
        estimated[state] = estimated[state] * job_share
    for (industry, region), override in cells.items():
        rows = np.array([branch.industry == industry for branch in branches])
        inside = {state: np.outer(rows, [part.region == region for part in parts[state]]) for state in parts}
        if not any(inside[state].any() for state in divided):
            raise InputError(f"{override.place}: jobs can be given only for a region that holds part of a state.")
        fixed = sum(estimated[state][inside[state]].sum() for state in parts if state not in divided)
        # A cell that the county data leaves empty can still take jobs, if its state has some.
        weights = {state: estimated[state] + 1e-9 * estimated[state].sum(1, keepdims=True) for state in divided}
        free = sum(weights[state][inside[state]].sum() for state in divided)
        if override.value < fixed:
            raise InputError(
                f"{override.place}: the whole states in {override.region} alone have {fixed:,.0f} such jobs."
            )
        if override.value > fixed and not free:
            raise InputError(f"{override.place}: the states of {override.region} have no jobs in {override.industry}.")
        for state in divided:
            given[state][inside[state]] = weights[state][inside[state]] * (override.value - fixed) / (free or 1)
    return given


def _divide_states(
    database: xr.Dataset,
    master: xr.Dataset,
    branches: list[_Branch],
    parts: dict[str, list[_Part]],
    plants: dict[str, Location],
    given: dict[str, Array],
    plan: CountyPlan,
) -> xr.Dataset:
    counties = load_counties()
    places = {
        str(state): place_of(own, counties)
        for state, own in counties[["position", "population_share"]].groupby("state")
    }
    cores = {find_label(core, plan.labels, "region", f"{plan.place}, cores") for core in plan.cores}
    for core in cores - {part.region for state in parts.values() for part in state if len(state) > 1}:
        raise InputError(f"{plan.place}: the core {plan.labels[core]} is made of whole states, so it has no periphery.")
    decay, home_bias = _gravity_parameters(master, branches)
    for state, own in parts.items():
        if len(own) == 1:
            continue
        try:
            output_share, job_share = _shares_in(database, state, branches, own, given[state], plants.get(state))
        except ArithmeticError as error:
            raise InputError(f"{plan.place}: the jobs given for {state} do not fit: {error}.") from None
        places |= {part.label: place_of(part.counties, counties) for part in own}
        names = [part.label for part in own]
        order = [*names, *(region for region in labels_of(database, "region") if region != state)]
        core_parts = [at for at, part in enumerate(own) if part.region in cores]
        if len(core_parts) > 1:
            raise InputError(f"{plan.place}: {state} has parts in {len(core_parts)} cores. Name one core for a state.")
        rules: Sequence[TradeRule]
        if core_parts:
            rules = [partial(trade.divide_by_pool, core=core_parts[0])] * len(branches)
        else:
            closeness = gravity.closeness(distances([places[name] for name in order]), decay, home_bias)
            rules = [partial(trade.divide_by_gravity, closeness=matrix) for matrix in closeness]
        people = population_shares([part.counties for part in own])
        database = divide_state(database, state, names, output_share, job_share, people, rules)
    return database


def _gravity_parameters(master: xr.Dataset, branches: list[_Branch]) -> tuple[Array, Array]:
    """Each branch's distance decay and home bias: those between states, averaged with value added as weights."""
    income = master.wage_bill.values + master.capital_income.values + 1e-9
    weights = shares(np.array([np.isin(master.industry.values, branch.codes) for branch in branches]) * income)
    return weights @ master.distance_decay.values, np.exp(weights @ np.log(master.home_bias.values))


def _mix_note(divided: list[str], plan: CountyPlan, branches: list[_Branch], industries: list[str]) -> str:
    made = {branch.industry for branch in branches if branch.sector.job_line == MANUFACTURING_JOB_LINE}
    cells = locate(plan.jobs, industries, plan.labels)
    supplied = [f"{industries[industry]} in {plan.labels[region]}" for industry, region in cells if industry in made]
    shown = short_list(supplied, 8)
    if plan.mix == "plants":
        return (
            f"The manufacturing industries of each part of {', '.join(divided)} are estimated from County Business "
            "Patterns"
            + (f", apart from the jobs that the mapping gives for {shown}" if supplied else "")
            + ". It withholds the jobs of an industry with one or two plants in a county, so those can be far out: "
            "give the jobs that you know in the mapping. Within other sectors a part has its state's mix of industries."
        )
    return (
        "County statistics have manufacturing jobs as one line, and its GDP only as durable and nondurable goods. "
        f"So within those, as within other sectors, each part of {', '.join(divided)} has its state's mix of industries"
        + (
            f", apart from the jobs that the mapping gives for {shown}."
            if supplied
            else ", unless the mapping gives jobs; this one gives none for manufacturing."
        )
        + ' To place manufacturing where its plants are, set county_mix = "plants" in [database], or use '
        "--county-mix plants with data aggregate."
    )


def _year_note(base_year: int, county_year: int) -> list[str]:
    if base_year == county_year:
        return []
    return [f"Counties have their {county_year} shares of their states, though the database is for {base_year}."]
