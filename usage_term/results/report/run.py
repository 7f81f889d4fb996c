"""The report of one run: which sections it has, in which order."""

from collections.abc import Callable
from io import BytesIO
from itertools import starmap
from pathlib import Path

import pandas as pd
import xarray as xr

from usage_term.results.budgets import financing_in_words
from usage_term.results.charts.lines import line_chart
from usage_term.results.charts.outlines import sheets_of
from usage_term.results.charts.saving import saving_charts
from usage_term.results.charts.style import style
from usage_term.results.report import economy, labor, policy
from usage_term.results.report.explorer import explorer
from usage_term.results.report.opening import opening, subtitle
from usage_term.results.report.page import Block, Section, render_page, write_page
from usage_term.results.report.record import assumptions, provenance
from usage_term.results.report.view import Run

# A topic that a run lacks gives no blocks, and so no section.
TOPICS: dict[str, Callable[[Run], list[Block]]] = {
    "Projects": policy.project_jobs,
    "Explore": lambda run: [],  # write_report fills it.
    "The economy": economy.economy,
    "Trade": policy.foreign_trade,
    "Industries": economy.industries,
    "Occupations": economy.occupations,
    "Regions": economy.regions,
    "Migration and local prices": economy.migration,
    "Public budgets": policy.budgets,
    "Welfare": policy.welfare,
    "Labor markets": labor.labor_markets,
    "Following the workers": labor.workers,
    "Population": economy.population,
    "Results of the extensions": economy.extensions,
}


def write_report(dataset: xr.Dataset, page: Path, chart_folder: Path | None = None) -> None:
    run = Run(dataset)
    with style():  # Once, and not for each chart.
        blocks = {heading: TOPICS[heading](run) for heading in dict.fromkeys([*_called_for(run), *TOPICS])}
    with saving_charts(run.charts, chart_folder):  # What has no chart is made while the charts are saved.
        blocks["Explore"] = [explorer(dataset)]
        sections = [*opening(run), *starmap(Section, blocks.items()), assumptions(dataset), provenance(dataset)]
        write_page(page, dataset.attrs.get("title") or "Results of a run", sections, subtitle(run))


def get_ready(database: xr.Dataset) -> None:
    """The work that needs no results: joining the regions' outlines, and loading fonts and the page's template."""
    sheets_of(database)
    chart = line_chart(pd.DataFrame({"Jobs": [0.0, 1.0]}), title="Jobs", units="%")
    render_page("", [Section("", [chart])])
    chart.savefig(BytesIO(), format="png", dpi=20)


def _called_for(run: Run) -> list[str]:
    """The topics that the shock itself is about, which go first."""
    called = {"Projects": True, "Trade": run.memo.shocks_trade, "Public budgets": financing_in_words(run.dataset)}
    return [heading for heading, is_called in called.items() if is_called]
