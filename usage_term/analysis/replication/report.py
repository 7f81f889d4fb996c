"""The replication's page and charts."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from usage_term.analysis.replication.charts import drawings
from usage_term.analysis.replication.figures import CLOSE, is_close, score
from usage_term.analysis.replication.simulations import Column
from usage_term.results.charts.lines import line_chart
from usage_term.results.charts.saving import save_chart
from usage_term.results.report.page import Block, Notice, Section, Table, write_page
from usage_term.results.report.record import assumptions, provenance

MAIN = "paper_shares"
_ABOUT = (
    "The paper's database and core parameters are not published, so ours come from public statistics and assumptions. "
    "public is the database as built. paper_shares moves machinery so that the regions' dependence on it is in the "
    "proportions of the paper's section 2.4. Investment is not an independent check: the default investment_response "
    "was chosen after larger values had overshot the paper's figure."
)
_KEY = (
    "The simulations have high or low dismissal (HD, LD), high or low mobility (HM, LM), and neutral or BLS-based "
    "closeness (N, BLS)."
)
_HELD = (
    f"{_KEY} They start from about the same national non-employment rate, which is held fixed by choosing "
    "the number of entrants. Each group's long-run unemployment in the baseline still moves with the parameters, so "
    "compare people as well as percentages."
)


def readable_figures(table: pd.DataFrame) -> pd.DataFrame:
    points = table.units.str.startswith("percentage points").map({True: " (points)", False: ""})
    shown = table[["paper", "public", MAIN]].assign(**{f"within {CLOSE:.0%}": _words(is_close(table, MAIN))})
    return shown.set_axis(pd.Index(table.description + ", " + table.when + points, name="% from baseline"))


def _words(holds: pd.Series) -> pd.Series:
    return holds.map({True: "yes", False: "NO"})


def readable_statements(table: pd.DataFrame) -> pd.DataFrame:
    verdicts = {name: _words(table[name]) for name in ("public", MAIN)}
    return table[["section"]].assign(**verdicts, **{f"numbers under {MAIN}": table[f"{MAIN}_numbers"]})


def write_report(
    columns: Mapping[str, Column], tables: Mapping[str, pd.DataFrame], warnings: list[str], folder: Path
) -> None:
    charts: dict[str, list[Block]] = {"2": [], "5": []}
    for versions in zip(*map(drawings, columns.values()), strict=True):
        for name, drawing in zip(columns, versions, strict=True):
            if name == MAIN or drawing.regional:
                title, note = f"Chart {drawing.number}. {drawing.title}", f"Database: {name}."
                note += f" {_KEY}" if drawing.number.startswith("5") else ""
                chart = line_chart(drawing.paths, title=title, units=drawing.units, note=note)
                stem = f"chart_{drawing.number.replace('.', '_')}{drawing.variant}{'' if name == MAIN else f'_{name}'}"
                save_chart(chart, folder / "charts", stem)
                charts[drawing.number[0]].append(chart)
    figures, dataset = tables["replication"], columns[MAIN].experiment.dataset
    scores = [score(figures, name) for name in columns]
    compared = Table(readable_figures(figures), f"The last column is for {MAIN}")
    simulations = Table(tables["sensitivity"].loc[MAIN], f"Table 5.1's simulations under {MAIN}")
    sections = [
        Section("Figures", [*map(Notice, warnings), _ABOUT, *scores, compared]),
        Section("Statements", [Table(readable_statements(tables["statements"]), "Do the paper's statements hold?")]),
        Section("Data", [Table(tables["facts"], "Shares in the base year, %")]),
        Section("The experiment", charts["2"]),
        Section("Sensitivity", [_HELD, simulations, *charts["5"]]),
        assumptions(dataset),
        provenance(dataset),
    ]
    subtitle = "Creating a labor-market module for USAGE-TERM, CoPS Working Paper G-283"
    write_page(folder / "report.html", "Replication of Dixon and Rimmer (2018)", sections, subtitle)
