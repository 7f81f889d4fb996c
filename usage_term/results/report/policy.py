"""The sections on what a policy calls for: projects, trade, who pays and who gains."""

import pandas as pd

from usage_term.results import projects, sizes, trade
from usage_term.results.budgets import budget_table, financing_in_words
from usage_term.results.memo.outcomes import has_tariff
from usage_term.results.report.page import Block, Table
from usage_term.results.report.view import PERCENT, Run
from usage_term.results.welfare import opposite_years_in_words, regions_with_opposite_years
from usage_term.results.wording import name_of, with_names
from usage_term.rounding import rounded


def project_jobs(run: Run) -> list[Block]:
    if "has_project" not in run.dataset or run.last == run.first:
        return []
    table = projects.project_table(run.dataset).map(rounded)
    return [projects.EXPLANATION, Table(table, "Jobs that the projects add", projects.FORMATS)]


def foreign_trade(run: Run) -> list[Block]:
    blocks: list[Block] = [*trade.trade_in_words(run.dataset)]
    if "imports_by_partner" in run.dataset:
        table = with_names(run.dataset, trade.partner_table(run.dataset, run.last))
        formats = {name: PERCENT if "from" in name else "z,.2f" for name in table}
        blocks.append(Table(table, f"Trade by partner, {run.last}", formats))
    return [*blocks, *_revenue_and_prices(run)]


def _revenue_and_prices(run: Run) -> list[Block]:
    if not has_tariff(run.dataset) or "tariff_revenue" not in run.dataset or run.last == run.first:
        return []
    revenue = f"Extra duty, {run.dataset.tariff_revenue.units}"
    columns = {revenue: run.change("tariff_revenue", measure="difference").map(rounded)}
    for name in run.held("consumer_price", "wage", "import_volume", "export_volume"):
        columns[f"{name_of(run.dataset[name])}, %"] = run.change(name)
    table = pd.DataFrame(columns).iloc[1:].rename(index=str).rename_axis("Year")
    formats = dict.fromkeys(columns, PERCENT) | {revenue: "+z,.0f"}
    blocks: list[Block] = [Table(table, "Revenue, prices and trade, against the baseline", formats)]
    if "real_exchange_rate" in run.dataset:
        blocks.append(
            "Duty is before any loss of other taxes. The model sets relative prices only, and measures them at an "
            "unchanged exchange rate. The real wage does not depend on that choice."
        )
    if "shop_price" in run.dataset and run.dataset.sizes["industry"] > 1:
        blocks.append(
            run.chart(
                "shop_prices", "shop_price", "industry", year=run.peak, title=f"Consumer prices by good, {run.peak}"
            )
        )
    return blocks


def budgets(run: Run) -> list[Block]:
    if "federal_cost" not in run.dataset:
        return []
    return [
        *(financing_in_words(run.dataset) or ["The policy changes nothing that a government must pay for."]),
        "Revenue is that of the taxes on wages, production and imports, and of any tax that pays for the policy. "
        "It is at current prices, so it rises with prices and wages even where it buys no more. "
        "The model has no tax on capital income, and welfare puts no value on public services.",
        Table(
            budget_table(run.dataset).map(rounded),
            f"Change from the baseline, {run.dataset.federal_cost.units}",
            "+z,.0f",
        ),
    ]


def welfare(run: Run) -> list[Block]:
    if "equivalent_variation" not in run.dataset:
        return []
    value, per_person = "equivalent_variation_pv", "equivalent_variation_per_person"
    columns = {
        f"{run.last}, % of spending": ("welfare", "percent"),
        f"{run.last}, per member of the workforce, {run.dataset[per_person].units}": (per_person, "difference"),
        f"Present value, {run.dataset[value].units}": (value, "difference"),
    }
    regions = pd.DataFrame({key: run.change(name, "region", how)[run.last] for key, (name, how) in columns.items()})
    regions.loc[~sizes.large_enough(run.dataset, "workforce", "region").values, regions.columns[:2]] = float("nan")
    nation = pd.DataFrame({key: [run.change(name, (), how)[run.last]] for key, (name, how) in columns.items()})
    table = pd.concat([nation.set_axis(["All regions"]), with_names(run.dataset, regions)]).rename_axis("Region")
    formats = dict(zip(columns, (PERCENT, "+z,.0f", "+z,.0f"), strict=True))
    return [
        "Equivalent variation is the change in households' spending, at the baseline's prices, that they would "
        "value the same as the policy. It is found per person, and totals count people as in the baseline. "
        f"The present value is of {run.span}, "
        f"discounted at {100 * run.dataset[value].discount_rate:g}% a year.",
        run.chart("welfare_by_region", per_person, "region", "difference", title=name_of(run.dataset[per_person])),
        Table(table.map(rounded), "Equivalent variation", formats, folded=len(table) > 12),
        *regions_with_opposite_years(run.dataset),
        *(_terms_of_trade(run) or opposite_years_in_words(run.dataset)),
    ]


def _terms_of_trade(run: Run) -> list[Block]:
    if not (sentences := trade.terms_of_trade_in_words(run.dataset)):
        return []
    caption = f"Welfare and the terms of trade, {run.dataset.terms_of_trade_gain.units}"
    return [*sentences, Table(trade.terms_of_trade_table(run.dataset).map(rounded), caption, "+z,.0f", folded=True)]
