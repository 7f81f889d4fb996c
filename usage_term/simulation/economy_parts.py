"""The modules that [government] and [economy] switch on, and what a run must say when it lacks one."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from usage_term.arrays import ratio
from usage_term.core import budgets, chained_gdp, hardship, land, proprietors, public_purchases
from usage_term.core.margins import Margins
from usage_term.database.grouping.naming import names_in_sentence
from usage_term.errors import InputError, short_list
from usage_term.modeling.model import Model
from usage_term.modeling.structure import Module
from usage_term.simulation.scenario import Scenario
from usage_term.simulation.shocks import Change
from usage_term.solver.system import Fixed

FISCAL = (
    "labor_tax",
    "production_tax",
    "benefit_rate",
    "benefit_wage",
    "government_demand",
    "government_shift",
    "national_government_shift",
    "government_volume",
)
ON_EXPORTS = ("export_demand", "export_demand_price", "foreign_tariff")


def economy_modules(scenario: Scenario, database: xr.Dataset) -> Iterator[Module]:
    """A part whose data the database lacks is left out, and `economy_warnings` says so."""
    government, economy = scenario.government, scenario.economy
    if government.budgets:
        yield Module("public_purchases", public_purchases.build, public_purchases.calibrate)
        yield Module("budgets", budgets.build, partial(budgets.calibrate, **government.model_dump(exclude={"budgets"})))
    if economy.land and "resource_user_income" in database:
        rents = {"cropland": economy.cropland_rent, "pasture": economy.pasture_rent, "minerals": economy.mineral_rent}
        place = f"{scenario._source}, economy, land"
        yield Module(
            "land", land.build, partial(land.calibrate, rent_shares=rents, mobility=economy.land_mobility, place=place)
        )
    if economy.local_proprietors and "proprietor_income" in database:
        yield Module("proprietors", proprietors.build, proprietors.calibrate)
    if economy.margins and (margins := Margins.of(database)).carriers:
        yield Module("margins", margins, margins.calibrate)
    if economy.chained_gdp:
        yield Module("chained_gdp", chained_gdp.build)
    if economy.needs_give_way:
        yield Module("hardship", hardship.build, warnings=hardship.warnings)


def require_something_to_cut(scenario: Scenario, model: Model) -> None:
    government, place = scenario.government, f"{scenario._source}, government"
    if not government.budgets:
        return
    if government.federal_financing == "spending" and not model.values["base_federal"].any():
        raise InputError(f"{place}, federal_financing: the database has no federal purchases to cut.")
    if government.state_financing == "spending" and not (buys := model.values["base_state_local"] > 0).all():
        region = model.labels["regions"][int(buys.argmin())]
        raise InputError(f"{place}, state_financing: {region} has no state and local purchases to cut.")


def economy_warnings(scenario: Scenario, model: Model, changes: Sequence[Change], fixed: Fixed) -> list[str]:
    fiscal = sorted({change.variable for change in changes} & set(FISCAL))
    found = [
        *(_financing_limits(scenario, fiscal, fixed) if scenario.government.budgets else _no_budgets(scenario, fiscal)),
        *_missing_data(scenario, model),
    ]
    if not scenario.economy.land and (industries := _resource_users_shocked(model, changes)):
        found.append(
            f"it shocks {short_list(industries, 4)}, but this model has no farmland or mineral reserves. Their rent "
            "counts as the return on capital, which is pooled nationally, and no land changes its use. "
            f"{_remedy(scenario, 'land = true under [economy]')}"
        )
    if "margins" in (module.name for module in model.modules) and model.values["investment_goods_elasticity"].any():
        found.append(
            "with investment_goods above 0, investors can substitute between goods and their margins, so the results "
            "for wholesale, retail and transport may mislead. Set it to 0 if you quote those."
        )
    if carriers := _carriers_shocked(model, changes):
        found.append(
            f"most exports of {short_list(carriers, 4)} are margins on other goods, and follow those goods. A shock to "
            "their own export demand or foreign tariff acts only on the rest."
        )
    return [f"{scenario._source}: {warning}" for warning in found]


def _remedy(scenario: Scenario, key: str) -> str:
    return f'Use preset = "estimated", or {key}.' if scenario.preset == "paper" else f"Set {key}."


def _no_budgets(scenario: Scenario, fiscal: list[str]) -> Iterator[str]:
    remedy = _remedy(scenario, "budgets = true under [government]")
    if fiscal:
        yield (
            f"no government pays for the change in {' and '.join(fiscal)}, since this model has no public budgets. "
            f"The cost is spread over the whole nation's consumption. {remedy}"
        )
    if unused := sorted(scenario.government.model_fields_set - {"budgets"}):
        defaults = type(scenario.government)()
        if unused := [key for key in unused if getattr(scenario.government, key) != getattr(defaults, key)]:
            yield f"without public budgets, {' and '.join(unused)} changes nothing. {remedy}"


def _financing_limits(scenario: Scenario, fiscal: list[str], fixed: Fixed) -> Iterator[str]:
    if "benefit_wage" in fiscal:
        yield "no government pays for a change in benefit_wage. Shock benefit_rate instead."
    government = scenario.government
    if "labor_tax" in fiscal and government.state_financing == government.federal_financing == "per_person":
        yield (
            "the change in labor_tax is offset by an equal tax per person, which affects nobody's choice to work or "
            'move, so the effect on jobs is at the high end. Compare state_financing or federal_financing = "spending".'
        )
    if government.federal_financing == "borrowing" and not fixed["consumption_share"].all():
        yield (
            "the closure leaves the nation no way to borrow more abroad, so federal borrowing displaces consumption "
            "in every region at once. To let it borrow, use a closure that leaves the trade balance free."
        )


def _missing_data(scenario: Scenario, model: Model) -> Iterator[str]:
    economy, present = scenario.economy, {module.name for module in model.modules}
    parts = {
        "land": (economy.land, "land and reserves (resource_user_income)"),
        "proprietors": (economy.local_proprietors, "proprietors' income (proprietor_income)"),
        "margins": (economy.margins, "margins (household_margins, export_margins)"),
    }
    if lacking := [words for name, (wanted, words) in parts.items() if wanted and name not in present]:
        yield (
            f"the database has no data on {'; '.join(lacking)}. The model leaves that out, as the paper's does. "
            "Add those fields (docs/own-data.md), or switch each off under [economy]."
        )
    if scenario.government.budgets and "federal_use" not in model.flows.database:
        share = public_purchases.FEDERAL_PART_OF_PURCHASES
        yield (
            f"the database has no federal_use, so {share:.0%} of every public purchase is assumed to be federal. "
            "Add it (docs/own-data.md) before you quote who pays, or results for regions with much federal spending."
        )


def _resource_users_shocked(model: Model, changes: Sequence[Change]) -> list[str]:
    """The farms and mines, if they are at least half of the industries that some shock selects."""
    flows = model.flows
    if "resource_user_income" not in flows.database:
        return []
    is_user = ratio(flows["resource_user_income"].sum((0, 2)), flows["capital_income"].sum(1)) > 0.5
    selected: dict[int, set[int]] = {}
    for change in changes:
        if "industry" in (dims := model.dims(change.variable)):
            positions = np.unravel_index(change.cells, model.values[change.variable].shape)[dims.index("industry")]
            selected.setdefault(change.shock, set()).update(positions.tolist())
    hit = {i for each in selected.values() if each and is_user[list(each)].mean() >= 0.5 for i in each if is_user[i]}
    return _names(model, sorted(hit))


def _carriers_shocked(model: Model, changes: Sequence[Change]) -> list[str]:
    """The industries of each shock to exports whose flow is mostly margins. One in millions allows for that."""
    if "direct_export_share" not in model.values:
        return []
    exports, direct = model.flows["exports"], model.values["direct_export_share"]
    selected: dict[int, NDArray[np.bool_]] = {}
    for change in changes:
        if change.variable in ON_EXPORTS and change.operation != "millions" and not change.amounts:
            selected.setdefault(change.shock, np.zeros(exports.shape, dtype=bool)).flat[change.cells] = True
    hit = np.zeros(len(exports), dtype=bool)
    for cells in selected.values():
        if (exports * direct)[cells].sum() < exports[cells].sum() / 2:
            hit |= (cells & (direct < 1)).any(1)
    return _names(model, np.flatnonzero(hit).tolist())


def _names(model: Model, industries: list[int]) -> list[str]:
    labels = [model.labels["industries"][i] for i in industries]
    return names_in_sentence(model.flows.database, "industry", labels) if labels else []
