"""What a run's tariffs cover and what they average, and the part of welfare that is the terms of trade."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd
import xarray as xr

from usage_term.database.grouping.naming import names_in_sentence
from usage_term.results.deviations import compare, total
from usage_term.results.memo.policy import events, variable_named
from usage_term.results.welfare import opposite_years_in_words
from usage_term.rounding import money

_NOISE = 1e-9
_TARIFFS = {
    "tariff": ("imports", "The average tariff on all imports of goods and services"),
    "foreign_tariff": ("exports", "The average extra foreign tariff on all exports"),
}
_FLOWS = {"tariff": "imports", "import_price": "imports", "foreign_tariff": "exports", "export_demand": "exports"}


def trade_in_words(dataset: xr.Dataset) -> list[str]:
    """Nothing for a run that has neither partners nor products."""
    schedules = json.loads(dataset.attrs.get("schedules", "[]"))
    sentences = [sentence for record in schedules for sentence in _schedule(record, dataset)]
    if schedules or "partner" in dataset.dims:
        for name in filter(dataset.__contains__, _TARIFFS):
            sentences += _average_rate(dataset, name, with_cover=all(each["variable"] != name for each in schedules))
    sentences += [note for record in schedules for note in record["notes"]]
    return list(dict.fromkeys([*sentences, *_limits(dataset)]))


def average_rates_in_words(dataset: xr.Dataset) -> list[str]:
    """For each kind of tariff that the run changes."""
    names = [name for name in _TARIFFS if name in dataset]
    return [sentence for name in names for sentence in _average_rate(dataset, name, with_cover=False)]


def _money(millions: float, dataset: xr.Dataset) -> str:
    currency = dataset.tariff_revenue.units.removeprefix("million ")
    amount = f"{millions / 1000:z,.1f} billion" if abs(millions) >= 1000 else f"{millions:z,.0f} million"
    return f"{amount} {currency}"


def _schedule(record: dict[str, Any], dataset: xr.Dataset) -> Iterator[str]:
    covered, customs, is_tariff = record["covered"], record["customs"], record["variable"] in _TARIFFS
    # Rates by industry do not say which of its products they fall on.
    reach = "covers" if customs else "falls on some or all products of industries and partners with"
    text = (
        f"Shock {record['shock']} ({record['variable']}, from {record['year']}) {reach} {_money(covered, dataset)} of "
        f"the database's {_FLOWS[record['variable']]}"
    )
    if customs:
        text += f", and {_money(customs['covered'], dataset)} at the customs values of {customs['year']}"
    if is_tariff and covered:
        text += (
            f". Against base-year rates it adds {100 * record['revenue'] / covered:z.1f} points to the average "
            f"on that trade, or {_money(record['revenue'], dataset)} of duty before anyone responds"
        )
        text += f" ({_money(customs['revenue'], dataset)} at customs values)" if customs else ""
    if record["regions"]:
        regions = ", ".join(names_in_sentence(dataset, "region", record["regions"]))
        text += f". Those are national figures, and only the part in {regions} is shocked"
    if customs:
        text += f". Codes not matched: {len(record['unmatched']):,}"
    yield f"{text}."


def _average_rate(dataset: xr.Dataset, name: str, with_cover: bool) -> Iterator[str]:
    """In the first year in which the rates are furthest from the baseline's."""
    flow, subject = _TARIFFS[name]
    paid, listed = (dataset.get(f"{name}_{kind}", dataset[name]) for kind in ("by_partner", "at_base_shares"))
    old_trade, new_trade = dataset[paid.combine.partition(":")[2]]
    cells = [dim for dim in paid.dims if dim not in ("case", "year")]

    def average(rates: xr.DataArray, trade: xr.DataArray) -> pd.Series:
        return (100 * (rates * trade).sum(cells) / trade.sum(cells)).to_series()

    change = listed[1] - listed[0]
    baseline, after = average(paid[0], old_trade), average(paid[1], new_trade)
    before, rise = baseline + average(change, old_trade), average(abs(change), old_trade).fillna(0)
    if not rise.max() > _NOISE:
        return
    year = rise.index[(rise >= 0.99 * rise.max()).argmax()]
    yield (
        f"{subject} in {year} is {baseline[year]:z.2f}% in the baseline, {before[year]:z.2f}% at the baseline's trade "
        f"(before substitution), and {after[year]:z.2f}% after substitution."
    )
    if with_cover:
        covered = float(old_trade.isel(year=0).where(abs(change.sel(year=year)) > _NOISE).sum())
        text = f"The rate changes for industries and partners with {_money(covered, dataset)} of base-year {flow}"
        places = [entry.get("region") for _, entry in events(dataset) if variable_named(entry) == name]
        if "partner" in paid.dims and any(places):
            text += ". That is the nation's trade, and only the part in the regions that a shock names is shocked"
        yield f"{text}."


def terms_of_trade_in_words(dataset: xr.Dataset) -> list[str]:
    if "terms_of_trade_gain" not in dataset:
        return []
    gain, welfare = (
        float(compare(total(dataset, f"{name}_pv"), "difference")[-1])
        for name in ("terms_of_trade_gain", "equivalent_variation")
    )
    if not abs(gain) > _NOISE * float(dataset.gdp_income[0, 0]):
        return []
    units = dataset.equivalent_variation_pv.units
    sentences = [
        f"In present value to {int(dataset.year[-1])}, households' equivalent variation is "
        f"{'-' * (welfare < 0)}{money(welfare, units)}.",
        *opposite_years_in_words(dataset),
        f"The terms of trade {'give' if gain > 0 else 'cost'} the nation {money(gain, units)}, which it shares "
        "between households, public consumption and saving. That amount rests on the trade elasticities.",
    ]
    return [" ".join(sentences)]


def _limits(dataset: xr.Dataset) -> Iterator[str]:
    if "partner" in dataset.dims and dataset.sizes["partner"] > 1:
        text = "Partners' shares are national: every region buys from and sells to the same mix of countries."
        if dataset.attrs.get("vintages"):
            text += (
                " Export destinations by detailed industry, services by partner and, before 2024, imports within a "
                "subsector are estimates."
            )
        yield f"{text} Partners' own economies are not modelled."


def partner_table(dataset: xr.Dataset, year: int) -> pd.DataFrame:
    def levels(name: str) -> xr.DataArray:
        return total(dataset, f"{name}_by_partner", "partner").sel(year=year)

    columns = {
        "Tariff, baseline, %": 100 * levels("tariff")[0],
        "Tariff, policy, %": 100 * levels("tariff")[1],
        "Imports, % from baseline": compare(levels("imports")),
        "Extra foreign tariff, %": 100 * levels("foreign_tariff")[1],
        "Exports, % from baseline": compare(levels("exports")),
    }
    return pd.DataFrame({title: column.to_series() for title, column in columns.items()}).rename_axis("Partner")


def terms_of_trade_table(dataset: xr.Dataset) -> pd.DataFrame:
    welfare, gain = (
        compare(total(dataset, name), "difference").to_series()
        for name in ("equivalent_variation", "terms_of_trade_gain")
    )
    columns = {"Equivalent variation": welfare, "Gain from the terms of trade": gain, "The rest": welfare - gain}
    return pd.DataFrame(columns).iloc[1:].rename(index=str).rename_axis("Year")
