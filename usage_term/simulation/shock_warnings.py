"""Shocks that are valid, but are unlikely to do what was meant."""

from collections.abc import Iterable, Sequence

import numpy as np

from usage_term.database.grouping.naming import name_in_sentence
from usage_term.modeling.model import Model
from usage_term.simulation.by_partner import partner_shares
from usage_term.simulation.closure import Closure
from usage_term.simulation.shocks import Change, steps
from usage_term.solver.graph import Values

# Tariffs of 50% and 60% are really proposed; most published ones are a few percentage points, and few rates reach 100%.
IMPLAUSIBLE_RATE = 1.0
IMPLAUSIBLE_CUT = -0.5
IMPLAUSIBLE_INDEX = 5.0


def shock_warnings(
    changes: Sequence[Change], model: Model, closure: Closure, trends: dict[int, Values], source: str
) -> list[str]:
    """`trends` has the baseline's exogenous values by year."""
    effective = _effective(changes, model, trends)
    by_shock: dict[int, list[Change]] = {}
    for change in changes:
        by_shock.setdefault(change.shock, []).append(change)
    warnings = []
    for number, parts in sorted(by_shock.items()):
        place = f"{source}, shock {number}"
        if cause := _undone_by(closure, parts) or (number not in effective and _why_idle(parts, model)):
            warnings.append(f"{place} changes nothing: {cause}. Correct it or remove it.")
        else:
            doubt = _in_points(parts, model) or next(
                filter(None, (_doubt(change, model, trends) for change in parts)), None
            )
            warnings += filter(None, [doubt, _piled_up(parts, model, trends, place)])
    return warnings


def _effective(changes: Sequence[Change], model: Model, trends: dict[int, Values]) -> set[int]:
    """The shocks that in some year move a cell that is not empty, and that no later `value` sets again."""
    # Before solving, the baseline's value of a variable that a swap fixed is unknown.
    found = {
        c.shock
        for c in changes
        if not model.templates.variables[c.variable].fixed and (c.size or c.operation == "value")
    }
    shocks = {change.shock for change in changes if change.size or change.operation == "value"}
    used = {name: model.in_use(name) for name in {change.variable for change in changes}}
    for year, trend in trends.items():
        if found == shocks:
            break
        open_cells = {name: np.array(cells) for name, cells in used.items()}
        for change, moved in reversed(list(steps(changes, model.values | trend, year, {}))):
            if moved[open_cells[change.variable].flat[change.cells]].any():
                found.add(change.shock)
            if change.operation == "value" and change.share(year) == 1 and change.partners is None:
                open_cells[change.variable].flat[change.cells] = False
    return found


def _undone_by(closure: Closure, parts: Sequence[Change]) -> str | None:
    name = parts[0].variable
    if name == "foreign_financing" and closure.static:
        return "a comparative-static closure accumulates no foreign liabilities"
    if name == "capital_in_use":
        free = ~closure.fixed["capital_stock"]
        if any(free.flat[change.cells].any() for change in parts):
            return "where the closure frees capital_stock, it makes up for any change in capital_in_use"
    return None


def _why_idle(parts: Sequence[Change], model: Model) -> str:
    name, cells = parts[0].variable, np.concatenate([change.cells for change in parts])
    if not len(cells):
        return "it selects no route between two regions. Set within_regions = true for a region's route to itself"
    if not model.in_use(name).flat[cells].any():
        return f"the database has no flow there for {name} to act on"
    if all(_misses_all_trade(change, model) for change in parts):
        return f"the database has no trade with that partner there for {name} to act on"
    percent = next((change.size for change in parts if change.operation == "percent" and change.size), None)
    if percent and not model.values[name].flat[cells].any():
        advice = "Use add or value, in the variable's own units"
        if model.declaration(name).unit == "rate":
            advice = f"For a rate of {percent:g}%, write add = {percent / 100:g}"
        return f"{name} is zero there, and percent multiplies it. {advice}"
    return f"it leaves {name} as it was, or a later shock's value replaces it"


def _misses_all_trade(change: Change, model: Model) -> bool:
    shares = partner_shares(change.variable, change.cells, model.values)
    return change.partners is not None and not shares[:, change.partners].any()


def _piled_up(parts: Sequence[Change], model: Model, years: Iterable[int], place: str) -> str | None:
    """A tariff's years are easily read as the years in which it is in force."""
    name = parts[0].variable
    rises = [change for change in parts if change.operation == "add" and change.size > 0 and not change.amounts]
    if name not in ("tariff", "foreign_tariff") or len({change.year for change in rises}) < 2:
        return None
    for year in sorted(years, reverse=True):
        shape = model.values[name].size, len(model.labels.get("partners", [None]))
        total, started, repeated = np.zeros(shape), np.full(shape, year), np.zeros(shape, dtype=bool)
        for change in filter(lambda change: change.share(year), rises):
            partners = np.arange(shape[1]) if change.partners is None else np.flatnonzero(change.partners)
            cells = change.cells[:, None], partners
            repeated[cells] |= started[cells] < change.year
            started[cells] = np.minimum(started[cells], change.year)
            total[cells] += change.size
        if repeated.any():
            highest = (total * repeated).max(1)
            cell = int(highest.argmax())
            return (
                f"{place}: each year's add stays, so together they raise {name} for "
                f"{_cell_in_words(model, name, cell)} by {highest[cell]:g}. "
                "For one rise, give its first year only; for a schedule of rates, use value."
            )
    return None


def _cell_in_words(model: Model, name: str, cell: int) -> str:
    database, positions = model.flows.database, np.unravel_index(cell, model.values[name].shape)
    places = zip(model.dims(name), positions, strict=True)
    return " in ".join(name_in_sentence(database, dim, database[dim].values[at]) for dim, at in places)


def _in_points(parts: Sequence[Change], model: Model) -> str | None:
    """Rates are published in percentage points. One row that looks so puts the rest of its table in doubt."""
    name = parts[0].variable
    sizes = {part.place: part.size for part in parts if part.operation != "percent" and not part.size_checked}
    return points_warning(name, sizes) if model.declaration(name).unit == "rate" else None


def points_warning(name: str, sizes: dict[str, float]) -> str | None:
    """`sizes` has the rates by their places."""
    odd = [place for place, size in sizes.items() if not IMPLAUSIBLE_CUT < size < IMPLAUSIBLE_RATE]
    if not odd:
        return None
    size = sizes[odd[0]]
    text = f"{odd[0]}: {name} is a rate, so {size:g} is {100 * size:g}%. For {size:g}%, write {size / 100:g}."
    if others := [each for place, each in sizes.items() if each and place != odd[0]]:
        example = max(
            (each for each in others if IMPLAUSIBLE_CUT < each < IMPLAUSIBLE_RATE), default=others[0], key=abs
        )
        text += (
            f" If the table is in percentage points, all {len(others) + 1:,} of its rates are 100 times too large "
            f"({example:g} is read as {100 * example:g}%): divide them by 100, or give each a percent sign."
        )
    return f"{text} If {100 * size:g}% is meant, set size_checked = true."


def _doubt(change: Change, model: Model, trends: dict[int, Values]) -> str | None:
    name, size = change.variable, change.size
    unchecked_size = 0.0 if change.size_checked else size
    if name == "tariff" and change.operation == "percent" and unchecked_size > 0:
        return (
            f"{change.place} multiplies the existing tariff rate by {1 + size / 100:g}. "
            f"For a further tariff of {size:g}%, write add = {size / 100:g}."
        )
    if (
        model.declaration(name).unit == "index"
        and change.operation != "percent"
        and unchecked_size >= IMPLAUSIBLE_INDEX
    ):
        return f"{change.place}: {name} is 1 in the base year, so {size:g} is {size:.0%} of that. Did you mean percent?"
    if change.operation == "value" and size and model.declaration(name).unit == "index":
        first, *_, last = trends.values()
        if name in first and not np.array_equal(first[name].flat[change.cells], last[name].flat[change.cells]):
            return f"{change.place}: value holds {name} still, while in the baseline it has a trend. percent keeps it."
    return None
