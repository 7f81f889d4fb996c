"""Shocks by HS product or BEA industry, as changes to the model's goods and partners."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from usage_term.arrays import Array
from usage_term.database.grouping.lookup import LabelLookup
from usage_term.database.partners.grouping import group_partners
from usage_term.database.partners.products import Flow
from usage_term.database.partners.schedule import RateChange, apply_industry_rates, apply_schedule
from usage_term.errors import InputError, short_list
from usage_term.modeling.model import Model
from usage_term.simulation.cells import select
from usage_term.simulation.scenario import Scenario
from usage_term.simulation.scenario.shock import GOODS, OPERATIONS, Shock
from usage_term.simulation.shock_warnings import IMPLAUSIBLE_CUT, IMPLAUSIBLE_RATE, points_warning
from usage_term.simulation.shocks import Change, exogenous_cells, require_timing
from usage_term.solver.system import Fixed

FLOWS: dict[str, Flow] = {
    "tariff": "imports",
    "import_price": "imports",
    "foreign_tariff": "exports",
    "export_demand": "exports",
}
_COLUMNS = (*GOODS, "partner", "year", *OPERATIONS, "size_checked")


@dataclass
class Schedules:
    changes: list[Change] = field(default_factory=list)
    records: list[dict[str, Any]] = field(default_factory=list)  # What each covers, which the results keep.
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class _Step:
    """The lines of one shock that start in one year."""

    change: Change
    lines: pd.DataFrame
    rates: RateChange
    regions: tuple[str, ...]


def resolve_schedules(
    scenario: Scenario, model: Model, fixed: Fixed, years: range, lookup: LabelLookup, others: Sequence[Change]
) -> Schedules:
    """`others` are the changes of the scenario's other shocks."""
    shocks = {number: shock for number, shock in enumerate(scenario.shock, 1) if shock._is_schedule}
    found, steps = Schedules(), []
    if not shocks:
        return found
    database = model.flows.database if "partners" in model.labels else group_partners(model.flows.database, [])
    for number, shock in shocks.items():
        place = f"{scenario._source}, shock {number}"
        source = ", ".join(filter(None, [place, shock.read_from]))
        plain = shock.model_copy(update={"partner": None})
        name, _ = select(plain, model, place, lookup)
        lines = _lines(shock, name, source)
        found.warnings += _doubts(shock, name, lines, source)
        for year, part in _by_year(shock, lines, years, source):
            rates = _apply(database, part, name, source)
            hit = database.industry.values[(rates.change.values != 0).any(1) | (rates.covered.values != 0).any(1)]
            chosen = plain.model_copy(update={"industry": hit.tolist() or None})
            _, cells = exogenous_cells(chosen, model, fixed, place, lookup)
            operation = "percent" if "percent" in lines else "add"
            change = Change(number, source, name, cells, year, operation, 0.0, shock.phase_in or 1, shock.until, True)
            steps.append(_Step(change, part, rates, tuple(shock.region or ())))
    steps.sort(key=lambda step: step.change.year)
    for key in dict.fromkeys((step.change.variable, step.regions) for step in steps):
        chain = [step for step in steps if (step.change.variable, step.regions) == key]
        chain = _on_one_edition(chain, database) if _replaces_earlier(chain) else chain
        found.changes += _with_amounts(chain, years)
        for step in chain:
            found.records.append(_record(step))
            found.warnings += _mismatches(step)
            found.warnings += _overlaps(step, chain, [*others, *(each.change for each in steps if each not in chain)])
    found.records.sort(key=lambda record: (record["shock"], record["year"]))
    found.warnings = list(dict.fromkeys(found.warnings))
    return found


def _lines(shock: Shock, name: str, source: str) -> pd.DataFrame:
    """A line for each row of the table, and for each product and partner that the shock itself lists."""
    if name not in FLOWS:
        raise InputError(f"{source}: products are for {', '.join(FLOWS)}, not {name}. Name an industry instead.")
    lines = pd.DataFrame(shock.rows or [{}])
    numbers = pd.Series(lines.index + 1)
    lines.index = pd.Index(lines.pop("row").fillna(numbers).astype(int) if "row" in lines else numbers)
    if (
        shock.industry
        or "industry" in lines
        or sum(bool(key in lines or getattr(shock, key, None)) for key in GOODS) > 1
    ):
        raise InputError(f"{source}: give one of product, bea_industry and industry. Use a second shock for another.")
    for column in lines.columns.difference(_COLUMNS):
        raise InputError(f"{source}: a table of products cannot have the column {column}. Give it in the shock.")
    for key, given in {key: getattr(shock, key) for key in ("product", "partner", *OPERATIONS, "years")}.items():
        if given is not None and key.removesuffix("s") in lines:
            raise InputError(f"{source}: {key} is given both in the scenario and in the table. Keep one.")
        if given is not None and key != "years":
            copies = [lines.assign(**{key: each}) for each in (given if isinstance(given, list) else [given])]
            lines = pd.concat(copies)
    sizes = [operation for operation in OPERATIONS if operation in lines]
    for operation in sizes:
        if not pd.api.types.is_numeric_dtype(lines[operation]) or pd.api.types.is_bool_dtype(lines[operation]):
            raise InputError(f"{source}: {operation} must be a number in every row.")
    if name in ("tariff", "foreign_tariff") and (not sizes or "percent" in sizes):
        raise InputError(
            f"{source}: give a product's tariff under add or value: 25% is 0.25. A table may have percentage points "
            "under add_points or value_points."
        )
    if name in ("import_price", "export_demand") and sizes != ["percent"]:
        raise InputError(f"{source}: give the change in a product's {name} under percent.")
    return lines


def _by_year(shock: Shock, lines: pd.DataFrame, years: range, source: str) -> Iterator[tuple[int, pd.DataFrame]]:
    parts: list[tuple[Any, pd.DataFrame]] = [(year, lines) for year in shock.years or [years[1]]]
    for year, part in lines.groupby("year", dropna=False) if "year" in lines else parts:
        require_timing(year, shock.until, years, f"{source}, row {part.index[0]}" if "year" in lines else source)
        yield int(year), part


def _apply(database: xr.Dataset, lines: pd.DataFrame, name: str, source: str, edition: int | None = None) -> RateChange:
    if "percent" in lines:
        lines = lines.assign(add=lines["percent"] / 100)
    apply = apply_industry_rates if "bea_industry" in lines else partial(apply_schedule, edition=edition)
    try:
        return apply(database, lines, FLOWS[name], source)
    except InputError as error:
        # A shock without a table has no rows to point to.
        raise (
            InputError(str(error).replace(f"{source}, row 1:", f"{source}:")) if _has_no_table(lines) else error
        ) from None


def _has_no_table(lines: pd.DataFrame) -> bool:
    return bool((lines.index == 1).all())


def _sets_rates(step: _Step) -> bool:
    return step.rates.by_product is not None and bool(step.rates.by_product.sets.any())


def _replaces_earlier(chain: Sequence[_Step]) -> bool:
    return any(map(_sets_rates, chain[1:]))


def _on_one_edition(chain: Sequence[_Step], database: xr.Dataset) -> list[_Step]:
    """To replace earlier rates, a step needs the same codes. The longest schedule chooses them."""
    editions = {step: step.rates.by_product.products.year for step in chain if step.rates.by_product}
    edition = editions[max(editions, key=lambda step: len(step.lines))]
    return [
        step
        if editions.get(step, edition) == edition
        else replace(step, rates=_apply(database, step.lines, step.change.variable, step.change.place, edition))
        for step in chain
    ]


def _with_amounts(chain: Sequence[_Step], years: range) -> Iterator[Change]:
    """Each step's change, with its size in each year. Years in which the same steps are in force share their sizes."""
    shares = {year: tuple(step.change.share(year) for step in chain) for year in years}
    amounts = {in_force: list(_amounts(chain, in_force)) for in_force in set(shares.values())}
    for at, step in enumerate(chain):
        scale = 100 if step.change.operation == "percent" else 1
        by_year = {year: scale * amounts[shares[year]][at] for year in years if shares[year][at]}
        largest = max(float(np.abs(amount).max()) for amount in by_year.values())
        yield replace(step.change, size=largest, amounts=by_year)


def _amounts(chain: Sequence[_Step], shares: Sequence[float]) -> Iterator[Array]:
    """A `value` takes the place of the product's base-year duty, and of what earlier steps put on that product."""
    rates: Any = 0.0
    replaced: Any = 0.0  # How much of each product's base-year duty is gone.
    so_far: Any = 0.0
    for step, share in zip(chain, shares, strict=True):
        own = step.rates.by_product
        if own is None or not share or not _replaces_earlier(chain):
            yield share * step.rates.change.values
        else:
            rates, replaced = (
                rates + share * (own.rates - own.sets * rates),
                replaced + share * own.sets * (1 - replaced),
            )
            before, so_far = so_far, own.averaged(rates, replaced)
            yield so_far - before


def _record(step: _Step) -> dict[str, Any]:
    rates, change = step.rates, step.change
    return {
        "shock": change.shock,
        "variable": change.variable,
        "year": change.year,
        "regions": step.regions,
        "covered": float(rates.covered.sum()),
        "revenue": rates.revenue,
        "customs": vars(rates.customs) if rates.customs else None,
        "unmatched": rates.unmatched,
        "notes": rates.notes,
    }


def _mismatches(step: _Step) -> list[str]:
    doubts, unmatched = [*step.rates.doubts, *step.rates.diluted], step.rates.unmatched
    if unmatched:
        doubts.append(
            f"{len(unmatched):,} of its codes matched no product, and had no effect: {short_list(unmatched, 10)}. "
            "Chapters 98 and 99 are not products, and a newer ten-digit code usually works when cut to eight."
        )
    return [f"{step.change.place}: {doubt}" for doubt in doubts]


def _overlaps(step: _Step, chain: Sequence[_Step], others: Sequence[Change]) -> Iterator[str]:
    """Where shocks meet in a way that a model without products cannot follow."""
    change = step.change

    def meets(other: Change) -> bool:
        is_earlier = (other.year, other.shock) < (change.year, change.shock)
        in_force = other.variable == change.variable and is_earlier and other.share(change.year)
        return bool(in_force and np.isin(other.cells, change.cells).any())

    by_industry = [*others, *(each.change for each in chain if not each.rates.by_product)]
    if _sets_rates(step) and (other := next(filter(meets, by_industry), None)):
        yield (
            f"{change.place}: value replaces the products' own duty, but what shock {other.shock} did to their "
            "industries stays on top of it. To exempt products from a wider tariff, give that tariff by product too, "
            'where "all" is every product.'
        )
    if change.operation == "percent" and (other := next(filter(meets, (each.change for each in chain)), None)):
        yield (
            f"{change.place}: its percent of {change.year} compounds with that of {other.year} in shock {other.shock} "
            "by industry, not by product. That is rough if the changes are large and fall on the same products."
        )


def _doubts(shock: Shock, name: str, lines: pd.DataFrame, source: str) -> Iterator[str]:
    if "percent" in lines:
        return
    sizes = lines.reindex(columns=["add", "value"]).astype(float)
    rates = sizes["add"].fillna(sizes["value"])
    rates = rates[lines["size_checked"].ne(True).to_numpy()] if "size_checked" in lines else rates
    if not shock.size_checked and ((rates >= IMPLAUSIBLE_RATE) | (rates <= IMPLAUSIBLE_CUT)).any():
        places = [source if _has_no_table(lines) else f"{source}, row {row}" for row in rates.index]
        yield from filter(None, [points_warning(name, dict(zip(places, rates.tolist(), strict=True)))])
    rises = lines[(sizes["add"] > 0).to_numpy()]
    keys = [key for key in (*GOODS, "partner") if key in lines]
    yearly = "year" in lines and rises.drop_duplicates([*keys, "year"]).duplicated(keys).any()
    if not shock.size_checked and (yearly or (len(rises) and len(shock.years or ()) > 1)):
        yield (
            f"{source}: each year's add stays, so a product that is listed in several years gets their sum. For one "
            "rise, give its first year only; for a schedule of rates, use value. If the sum is meant, set "
            "size_checked = true."
        )
