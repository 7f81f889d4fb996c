"""A sweep's page and charts."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from usage_term.analysis.sweep.dataset import varied
from usage_term.analysis.sweep.design import as_text
from usage_term.analysis.sweep.results import Findings, decimals_to_show, national
from usage_term.analysis.sweep.statistics import INTERVALS
from usage_term.results.charts import Figure, Patch
from usage_term.results.charts.lines import line_chart, value_ticks
from usage_term.results.charts.saving import save_chart
from usage_term.results.charts.style import COLORS, EDGE, INK, new_chart, style, text_height, text_width, wrap
from usage_term.results.deviations import widest_year
from usage_term.results.report.page import Block, Notice, Section, Table, write_page
from usage_term.results.report.record import assumptions, provenance

CHARTED = ("employment", "wage", "real_gdp", "long_run_unemployed")
MOST_NAMED_LINES, MOST_GRAY_LINES, MOST_BARS, MOST_CASES_LISTED = 8, 30, 15, 200
_METHODS = {
    "cases": "The cases are named in the sweep file. They count equally, and stand for no probabilities.",
    "grid": "The cases are every combination of the listed values. They count equally, and stand for no probabilities.",
    "stroud": "The cases are Stroud's quadrature points for independent, symmetric distributions. Means are exact if "
    "an outcome is cubic in the parameters, and standard deviations if it is linear.",
    "sobol": "The cases are a scrambled Sobol sample of independent distributions.",
}
_BAR = 7.0
_LOOKS: dict[str, dict[str, Any]] = {
    "at_low": {"facecolor": "white", "edgecolor": COLORS[1], "hatch": "/////", "linewidth": 0.6},
    "at_high": {"facecolor": COLORS[0], "edgecolor": COLORS[0], "linewidth": 0.6},
}


def write_report(findings: Findings, folder: Path) -> None:
    data, summary = findings.dataset, findings.summary()
    table = summary[["units", "mean", "standard_deviation", "lower", "upper"]].rename_axis("Outcome")
    table.columns = ["Units", "Mean", "Standard deviation", "Lower", "Upper"]
    caption = f"In {findings.last_year}. Lower to upper: {INTERVALS[findings.sweep.method]}"
    # A column has one format, so persons get a table apart from percentages.
    precision = table.drop(columns="Units").apply(decimals_to_show, axis="columns")
    precision = precision.groupby(table["Units"].to_numpy()).transform("min").to_numpy()
    opening: list[Block] = [
        *map(Notice, findings.warnings()),
        _METHODS[findings.sweep.method],
        *(Table(rows, caption, f"z,.{decimals}f") for decimals, rows in table.groupby(precision, sort=False)),
        *findings.notes(),
    ]
    sections = [Section("Summary", opening)]
    charted = [*(outcome.name for outcome in findings.sweep.outcome), *CHARTED]
    if "activity" not in data or data.activity.isnull().all(data.activity.dims[1:])[data.solved].any():
        charted.remove("long_run_unemployed")  # Some case's model has none.
    for number, name in enumerate(charted, 1):
        if name not in findings.headlines.index.unique("outcome"):
            sections.append(Section(name, ["It is zero in the baseline, so it has no percentage deviation."]))
            continue
        stem = name if name in CHARTED else f"{number}_{re.sub('[^a-z0-9]+', '_', name.lower())[:50].strip('_')}"
        charts = dict(_charts(findings, name))
        for kind, chart in charts.items():
            save_chart(chart, folder / "charts", f"{stem}_{kind}")
        sections.append(Section(findings.titles[name], [*charts.values(), *_indices(findings, name)]))
    first = data.isel(run=int(data.solved.values.argmax()))
    settings = assumptions(first.assign_attrs(scenario=first["scenario"].item()))
    checksums = "; ".join(dict.fromkeys(filter(None, data.database_checksum.values)))
    sections += [
        Section("Cases", _cases(findings)),
        Section(f"Assumptions of case {first.run.item()}", settings.blocks),
        provenance(data.assign_attrs(database_checksum=checksums)),
    ]
    solved = f"{int(data.solved.sum())} of {data.sizes['run']} cases of {findings.sweep.scenario} solved"
    write_page(folder / "report.html", data.title, sections, solved)


def _charts(findings: Findings, name: str) -> Iterator[tuple[str, Figure]]:
    title, method, rows = findings.titles[name], findings.sweep.method, findings.headlines.xs(name, level="outcome")
    units = rows.index[0][0]
    paths, moments = rows.droplevel("units").dropna(axis="columns"), national(findings.moments)
    moments = moments.xs(name, level="outcome").droplevel("units")
    failed = f" {len(findings.failures)} failed cases are left out." if findings.failures else ""
    if method == "cases" and paths.shape[1] <= MOST_NAMED_LINES:
        yield "paths", line_chart(paths, title=title, units=units, note=failed)
    else:
        bands, note = moments[["lower", "upper"]], f"Band: {INTERVALS[method]}."
        if findings.sweep.distribution:
            bands = bands.assign(**{str(n): moments["mean"] + n * moments.standard_deviation for n in (-1, 1)})
            note += " Darker: the mean plus and minus one standard deviation."
        gray = paths if paths.shape[1] <= MOST_GRAY_LINES or moments["mean"].isna().all() else None
        note += failed + ("" if gray is None else " Gray: each case.")
        mean = moments[["mean"]].rename(columns=str.title)
        yield "fan", line_chart(mean, title=title, units=units, note=note, band=bands, background=gray)
    if findings.effects.empty:
        return
    for year in _telling_years(paths):
        effects = findings.effects[_rows(findings.effects, name, year)]
        chart = _tornado(effects, method, f"{title} in {year}: what moves it", units, failed)
        yield f"tornado_{year}", chart


def _telling_years(paths: pd.DataFrame) -> list[int]:
    """The year of the largest deviation, and the last."""
    return sorted({widest_year(paths.iloc[1:].mean(axis="columns")), int(paths.index[-1])})


def _short(value: object) -> str:
    text = as_text(value)
    return text if len(text) <= 40 else f"...{text[-37:]}"


def _tornado(effects: pd.DataFrame, method: str, title: str, units: str, failed: str) -> Figure:
    if method == "cases":
        labels, note = effects.parameter, f'Each case against "{effects.low.iloc[0]}".'
    else:
        labels = effects.parameter + "\n" + effects.low.map(_short) + " to " + effects.high.map(_short)
        note = "Means over all values of the other parameters."
    if "r_squared" in effects:
        fit = effects.r_squared.iloc[0]
        note = "From a linear fit to the cases" + (
            "." if pd.isna(fit) else f", which explains {fit:.0%} of the variance."
        )
    note += "" if method == "cases" else " Bars start at the mean of all cases."
    effects = effects.set_axis(labels).iloc[(-abs(effects.at_high - effects.at_low)).to_numpy().argsort(kind="stable")]
    if len(effects) > MOST_BARS:
        note += f" The largest {MOST_BARS} of {len(effects)} are shown."
    return _tornado_chart(effects.iloc[:MOST_BARS], title=title, units=units, note=note + failed)


@style()
def _tornado_chart(effects: pd.DataFrame, *, title: str, units: str, note: str = "") -> Figure:
    """Bars from `center` to `at_low` and to `at_high`, a pair for each label of the index, from the top."""
    labels = ["\n".join(wrap(line, 190) for line in label.split("\n")) for label in effects.index]
    rows = np.array([max(text_height(label), 2 * _BAR) + 5 for label in labels])
    sides = ["at_high"] if effects.at_low.equals(effects.center) else list(_LOOKS)
    left, top = EDGE + 6 + max(map(text_width, labels)), 8 + 14 * (len(sides) - 1)
    figure, axes = new_chart(title, units, note, height=rows.sum(), left=left, right=20, top=top)
    middles = rows.cumsum() - rows / 2
    for position, side in enumerate(sides):
        shift = _BAR * (position - (len(sides) - 1) / 2)
        axes.barh(middles + shift, effects[side] - effects.center, _BAR, effects.center, **_LOOKS[side])
    axes.axvline(effects.center.iloc[0], color=INK, linewidth=0.8)
    ticks, tick_labels, limits = value_ticks(effects[["center", *sides]].to_numpy(float).ravel(), zero=False)
    step = 1 + (len(ticks) * (max(map(text_width, tick_labels)) + 6) > figure.get_figwidth() * 72 - left - 20)
    axes.set_xticks(ticks[::step], tick_labels[::step])
    axes.set_yticks(middles, labels, color=INK)
    axes.set(xlim=limits, ylim=(rows.sum(), 0))
    axes.grid(axis="x")
    if len(sides) > 1:
        keys = [
            Patch(label=label, **look) for label, look in zip(("First value", "Second"), _LOOKS.values(), strict=True)
        ]
        axes.legend(handles=keys, loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0, borderpad=0.2)
    return figure


def _indices(findings: Findings, name: str) -> list[Block]:
    if findings.indices.empty:
        return []
    last = findings.indices[_rows(findings.indices, name, findings.last_year)].sort_values("total", ascending=False)
    last.columns = ["Parameter", "First order", "± (95%)", "Total", "± (95%) "]
    return [Table(last.reset_index(drop=True), f"Sobol indices in {findings.last_year}: shares of the variance")]


def _rows(table: pd.DataFrame, name: str, year: int) -> pd.Series:
    return (table.index.get_level_values("outcome") == name) & (table.index.get_level_values("year") == year)


def _cases(findings: Findings) -> list[Block]:
    cases = findings.cases().drop(columns=["weight", "solved", "failure", "warnings"]).rename_axis("Case")
    listed = "Each case" if len(cases) <= MOST_CASES_LISTED else f"The first {MOST_CASES_LISTED} in cases.csv"
    parameters = varied(findings.dataset)
    formats = _assumption_formats(cases) | {
        name: f"z,.{decimals_to_show(cases[name])}f" for name in cases if name not in parameters
    }
    blocks: list[Block] = [Table(cases.iloc[:MOST_CASES_LISTED], listed, formats, folded=len(cases) > 12)]
    if failures := list(findings.failures.items())[:MOST_CASES_LISTED]:
        part = f": the first {len(failures)} of {len(findings.failures):,}, which cases.csv has in full"
        title = "Failed cases" + (part if len(failures) < len(findings.failures) else "")
        blocks.append(Table(pd.DataFrame(failures, columns=["Case", "Reason"]), title))
    if draws := [
        each.model_dump(exclude_none=True) | {"key": ", ".join(each.key)} for each in findings.sweep.distribution
    ]:
        blocks.append(Table(pd.DataFrame(draws), "Distributions", _assumption_formats(pd.DataFrame(draws))))
    return blocks


def _assumption_formats(table: pd.DataFrame) -> dict[str, str]:
    """Each column with the decimals that show its numbers to four digits. A year gets no comma."""
    formats = {}
    for name, column in table.select_dtypes("float").items():
        texts = (np.format_float_positional(x, precision=4, fractional=False, trim="-") for x in column.dropna())
        decimals = max((len(text.partition(".")[2]) for text in texts), default=0)
        formats[name] = f"z{',' if column.abs().max() >= 10_000 else ''}.{min(decimals, 8)}f"
    return formats
