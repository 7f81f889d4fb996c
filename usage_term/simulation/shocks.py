"""Shocks as changes to the baseline's exogenous values."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from usage_term.arrays import Array
from usage_term.database.grouping.lookup import LabelLookup
from usage_term.errors import InputError, label_key
from usage_term.modeling.model import Model
from usage_term.simulation.by_partner import goods_of, partner_shares, set_by_partner, values_by_partner
from usage_term.simulation.cells import Positions, chosen_partners, select
from usage_term.simulation.named import rows_in_order
from usage_term.simulation.scenario import Scenario
from usage_term.simulation.scenario.long_tables import telling_rows
from usage_term.simulation.scenario.rows import EVERY_LABEL
from usage_term.simulation.scenario.shock import OPERATIONS, Shock
from usage_term.solver.graph import Values
from usage_term.solver.system import Fixed


@dataclass(frozen=True, eq=False)
class Change:
    """One shock, or one row of its table, in one of its years. It is in force from then to `until`."""

    shock: int  # Its number in the scenario, from 1
    place: str
    variable: str
    cells: Positions
    year: int
    operation: str
    size: float
    phase_in: int = 1
    until: int | None = None
    size_checked: bool = False
    partners: NDArray[np.bool_] | None = None  # Those that it falls on, if not all.
    flow: float = 1.0  # For a shock in millions: the baseline's flow in its cells.
    amounts: dict[int, Array] | None = None  # For a schedule, its size in each year by good and partner.

    def share(self, year: int) -> float:
        """How much of it is in force."""
        if year < self.year or (self.until is not None and year > self.until):
            return 0.0
        return min(1.0, (year - self.year + 1) / self.phase_in)

    def in_percent_of_one(self) -> float:
        """What it does, in full, to an index whose baseline is 1."""
        if self.operation == "percent":
            return self.size
        return 100 * (self.size - 1 if self.operation == "value" else self.size / self.flow)

    def applied_to(self, before: Array, year: int, baseline: Values) -> Array:
        """`before` is by cell and partner."""
        if self.amounts:
            amount = self.amounts[year][goods_of(self.variable, self.cells, baseline)]
            return before * (1 + amount / 100) if self.operation == "percent" else before + amount
        share = self.share(year)
        if self.operation == "millions":
            return before + values_by_partner(self.variable, self.cells, baseline, {}) * share * self.size / self.flow
        if self.operation == "percent":
            return before * (1 + share * self.size / 100)
        return (before if self.operation == "add" else (1 - share) * before) + share * self.size


def resolve_shocks(scenario: Scenario, model: Model, fixed: Fixed, years: range, lookup: LabelLookup) -> list[Change]:
    """The changes in the order that they apply: by year, then as listed. `resolve_schedules` gives the rest."""
    if sample := telling_rows(scenario):
        resolve_shocks(sample, model, fixed, years, lookup)
    changes = []
    selected: dict[str, tuple[str, Positions]] = {}  # A table names the same cells in many years.
    for number, listed in enumerate(scenario.shock, 1):
        if listed._is_schedule:
            continue
        for place, shock in rows_in_order(listed, f"{scenario._source}, shock {number}", lookup):
            if (key := f"{number} {shock.chosen}") not in selected:
                selected[key] = exogenous_cells(shock, model, fixed, place, lookup)
            name, cells = selected[key]
            partners = chosen_partners(shock, name, model, place, lookup)
            if shock.product:
                raise InputError(f"{place}: if one row has a product, every row needs one.")
            operation = next(operation for operation in OPERATIONS if getattr(shock, operation) is not None)
            size, phase_in = getattr(shock, operation), shock.phase_in or 1
            checked = bool(shock.size_checked) or operation == "millions"
            for year in shock.years or [years[1]]:
                require_timing(year, shock.until, years, place)
                timing = phase_in, shock.until
                change = Change(number, place, name, cells, year, operation, size, *timing, checked, partners)
                changes.append(_against_base_flow(change, model) if operation == "millions" else change)
    return sorted(changes, key=lambda change: change.year)


def _against_flow(change: Change, level: Array | float, model: Model) -> Change:
    """A shock in millions, with the flow in its cells when their index is at this level."""
    name = change.variable
    flow = model.flow(model.structure.having("multiplies")[name][0], model.templates[name].sets)
    if name == "export_demand":  # Margins on exports follow the goods that they carry, and not this demand.
        flow = flow * model.values.get("direct_export_share", 1.0)
    cells = (flow * level * model.in_use(name)).flat[change.cells]
    if change.partners is not None:
        cells = cells * (partner_shares(name, change.cells, model.values) * change.partners).sum(1)
    return replace(change, flow=float(cells.sum()))


def _against_base_flow(change: Change, model: Model) -> Change:
    place, name, flows = change.place, change.variable, model.structure.having("multiplies")
    if name not in flows:
        raise InputError(f"{place}: {name} is no flow of money. millions is for {', '.join(sorted(flows))}.")
    if not (change := _against_flow(change, 1.0, model)).flow > 0:
        raise InputError(
            f"{place}: the database has no flow there for {name} to add to. A [[project]] can start an industry."
        )
    return change


def at_levels(changes: Sequence[Change], levels: Mapping[str, Array | float], model: Model) -> list[Change]:
    """With shocks in millions measured against one year's flows. `levels` has their indexes by name."""
    flows = model.structure.having("multiplies")
    return [
        _against_flow(change, levels[flows[change.variable][1]], model) if change.operation == "millions" else change
        for change in changes
    ]


def exogenous_cells(shock: Shock, model: Model, fixed: Fixed, place: str, lookup: LabelLookup) -> tuple[str, Positions]:
    name, cells = select(shock, model, place, lookup)
    if (declared := model.declaration(name)).next_year:  # A shock that stays would be counted again every year.
        instead = declared.shock_instead or "what adds to it"
        raise InputError(f"{place}: {name} accumulates from year to year. Shock {instead} instead.")
    cells = _routes(shock, name, cells, model, place)
    free = cells[~fixed[name].flat[cells]]
    # A swap passes over empty cells, and so does a shock to what it fixed.
    if len(wrong := free[model.in_use(name).flat[free]] if 0 < len(free) < len(cells) else free):
        raise InputError(
            f"{place}: {model.cell_name(name, int(wrong[0]))} is endogenous, so it cannot be shocked. "
            "A [[swap]] can fix it; `usage-term variables` lists what is exogenous by default."
        )
    return name, cells[fixed[name].flat[cells]]


def require_timing(year: int, until: int | None, years: range, place: str) -> None:
    require_in_horizon(year, years, place, "Shocks")
    if until is not None and until < year:
        raise InputError(f"{place}: until = {until} is before the shock's year, {year}.")


def require_in_horizon(year: int, years: range, place: str, what: str) -> None:
    if year not in years[1:]:
        raise InputError(
            f"{place}: the year {year} is outside the horizon. {what} can fall from {years[1]} to "
            f"{years[-1]}; {years[0]} is the base year."
        )


def _routes(shock: Shock, name: str, cells: Positions, model: Model, place: str) -> Positions:
    """A trade cost is between regions, unless the shock asks for a region's route to itself."""
    if name != "trade_cost":
        if shock.within_regions is not None:
            raise InputError(f"{place}: within_regions is for trade_cost only.")
        return cells
    position = dict(zip(model.dims(name), np.unravel_index(cells, model.values[name].shape), strict=True))
    between = position["origin"] != position["destination"]
    ends = [*(shock.origin or ()), *(shock.destination or ())]
    # One name can stand for several regions, as when a state is split out of it.
    one_place = len(ends) == 2 and EVERY_LABEL not in map(label_key, ends)
    to_itself = not between.any() or (one_place and set(position["origin"]) == set(position["destination"]))
    named_itself = shock.within_regions is None and shock.origin and shock.destination and to_itself
    return cells if shock.within_regions or named_itself else cells[between]


def steps(
    changes: Sequence[Change], baseline: Values, year: int, shocked: Values
) -> Iterator[tuple[Change, NDArray[np.bool_]]]:
    """Apply the changes in force, into `shocked`. Gives each with the cells that it moved."""
    for change in changes:
        if change.share(year):
            name, cells = change.variable, change.cells
            before = values_by_partner(name, cells, baseline, shocked)
            after = change.applied_to(before, year, baseline)
            if change.partners is not None:
                after = np.where(change.partners, after, before)
            set_by_partner(name, cells, after, baseline, shocked)
            yield change, ((after != before) & (partner_shares(name, cells, baseline) > 0)).any(1)


def _nationwide(changes: Sequence[Change], model: Model) -> Iterator[Change]:
    """Public budgets tell a federal change from a state's by a second copy of each rate, which only these move."""
    for change in changes:
        if (copy := f"nationwide_{change.variable}") in model.templates.variables:
            regions = np.unravel_index(change.cells, model.values[copy].shape)[model.dims(copy).index("region")]
            if len(np.unique(regions)) == len(model.labels["regions"]):
                yield replace(change, variable=copy)


def apply_shocks(changes: Sequence[Change], baseline: Values, year: int, model: Model) -> Values:
    """The shocked variables' values in one year. Refuses a value outside its variable's range."""
    shocked: Values = {}
    with np.errstate(all="ignore"):  # An overflow is refused below.
        in_force = [change for change, _ in steps([*changes, *_nationwide(changes, model)], baseline, year, shocked)]
    for name in dict.fromkeys(change.variable for change in in_force):
        variable = model.templates.variables[name]
        with np.errstate(all="ignore"):
            values = values_by_partner(name, np.arange(shocked[name].size), baseline, shocked).min(1)
        too_low = values <= 0 if variable.positive else values < variable.lowest
        wrong = np.asarray(too_low | (values > variable.highest) | ~np.isfinite(values))
        for change in reversed(in_force) if wrong.any() else ():
            if change.variable == name and len(culprits := change.cells[wrong.flat[change.cells]]):
                position = int(culprits[0])
                if np.asarray(too_low).flat[position]:
                    rule = "stay positive" if variable.positive else f"be at least {variable.lowest:g}"
                else:
                    rule = f"be at most {variable.highest:g}" if np.isfinite(variable.highest) else "be finite"
                if (
                    model.declaration(name).unit == "rate"
                    and not change.amounts
                    and change.operation != "percent"
                    and abs(change.size) >= 1
                ):
                    rule += f". It is a rate: for {change.size:g}%, write {change.size / 100:g}"
                if change.operation == "millions":
                    rule += f". The flow there is about {change.flow:,.0f} million"
                raise InputError(
                    f"{change.place}: {model.cell_name(name, position)} would be {values.flat[position]:g} "
                    f"in {year}, but it must {rule}."
                )
    return shocked
