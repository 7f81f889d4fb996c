"""Split each result among groups of shocks, by Shapley's rule: a group's average effect over all orders of entry."""

from dataclasses import dataclass, replace
from itertools import combinations
from math import comb
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from usage_term.api import Progress, run_experiment
from usage_term.arrays import Array
from usage_term.errors import InputError, SolveError, label_key
from usage_term.files.netcdf import write_netcdf
from usage_term.files.output import Output, output_folder
from usage_term.files.writing import write_csv
from usage_term.results.explain import without_parts
from usage_term.results.publishing import publish_numbers
from usage_term.results.results import Results
from usage_term.results.tables import deviation_tables
from usage_term.results.welfare import opposite_years_in_words
from usage_term.results.wording import outline
from usage_term.simulation.experiment import Experiment
from usage_term.simulation.shocks import apply_shocks
from usage_term.simulation.years import baseline_years
from usage_term.threads import in_one_thread

FORMAT_VERSION = 1
MAX_GROUPS = 6  # Each further group doubles the runs.
_MEASURES = ["difference", "percent"]
_NOT_RESULTS = ("max_residual", "iterations", "walras_gap")
_HEADLINES = {
    "employment": "Employment",
    "wage": "Real wage",
    "real_gdp": "Real GDP",
    "real_consumption": "Real consumption",
    "real_investment": "Real investment",
    "export_volume": "Exports",
    "import_volume": "Imports",
    "terms_of_trade": "Terms of trade",
}


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition:
    """`dataset` has each group's part of policy less baseline; `tables` has its part of the run's tables."""

    results: Results
    dataset: xr.Dataset
    tables: dict[str, pd.DataFrame]

    @property
    def warnings(self) -> list[str]:
        return self.results.warnings

    @property
    def notes(self) -> list[str]:
        return [*self.results.notes, *opposite_years_in_words(self.results.dataset)]

    def summary(self) -> pd.DataFrame:
        """Each group's part of the headline deviations in the last year, and their total: in percent, but for EV."""
        national, year = self.tables["national"], int(self.dataset.year[-1])
        last = national[national.year == year].set_index("variable")
        rows = {label: last.percent[[name]].tolist() for name, label in _HEADLINES.items() if name in last.index}
        if "equivalent_variation_pv" in last.index:
            present_value = last.loc[["equivalent_variation_pv"]]
            rows[f"Present value of EV, {present_value.units.iloc[0]}"] = present_value.difference.tolist()
        return pd.DataFrame(
            [[*parts, sum(parts)] for parts in rows.values()],
            pd.Index(rows, name=f"% from baseline, {year}"),
            [*self.dataset.group.values.tolist(), "Total"],
        )

    def save(self, folder: str | Path) -> None:
        """Write what `usage-term decompose` writes."""
        with output_folder(folder) as output:
            publish_decomposition(self, output)

    def __repr__(self) -> str:
        return outline("Decomposition", self.results.dataset, self.warnings, groups=self.dataset.group.values)


def publish_decomposition(parts: Decomposition, output: Output) -> None:
    write_netcdf(parts.dataset, output.staging / "decomposition.nc")
    for name, table in parts.tables.items():
        write_csv(table, output.staging / f"decomposition_{name}.csv")
    publish_numbers(parts.results.dataset, output)


def shock_groups(experiment: Experiment) -> dict[str, set[int | str]]:
    """Each group's shocks by their numbers, and its projects and disasters by their places.

    A shock with no group goes with the others on its variable, or stands alone if all shocks have that variable.
    A project or disaster with no group stands alone.
    """
    shocks = sorted({(change.shock, change.variable) for change in experiment.changes})
    alike = len(shocks) > 1 and len({variable for _, variable in shocks}) == 1
    names: dict[str, str] = {}
    groups: dict[str, set[int | str]] = {}
    for number, variable in shocks:
        name = experiment.scenario.shock[number - 1].group or (f"{variable} (shock {number})" if alike else variable)
        groups.setdefault(names.setdefault(label_key(name), name), set()).add(number)
    for kind, events in (("project", experiment.projects), ("disaster", experiment.disasters)):
        for event in events:
            name = event.given.group or f"{kind} {event.number}"
            groups.setdefault(names.setdefault(label_key(name), name), set()).add(event.place)
    if not 1 <= len(groups) <= MAX_GROUPS:
        raise InputError(
            f"{experiment.scenario._source}: a decomposition needs from 1 to {MAX_GROUPS} groups of shocks, and this "
            f"has {len(groups)}{''.join(f', {name!r}' for name in groups)}. Set them with each shock's group key."
        )
    return groups


def _shapley_weights(members: tuple[str, ...], groups: list[str]) -> Array:
    """What each group's part takes from the run with these members alone."""
    count, size = len(groups), len(members)
    return np.array(
        [1 / (size * comb(count, size)) if name in members else -1 / (count * comb(count - 1, size)) for name in groups]
    )


def _subsets(experiment: Experiment, groups: dict[str, set[int | str]]) -> dict[tuple[str, ...], Experiment]:
    """Every choice of groups but none, the whole scenario first. All are checked before any is solved."""
    subsets = {}
    for size in range(len(groups), 0, -1):
        for members in combinations(groups, size):
            chosen = {entry for name in members for entry in groups[name]}
            changes = [change for change in experiment.changes if change.shock in chosen]
            subsets[members] = replace(
                experiment,
                changes=changes,
                projects=[plant for plant in experiment.projects if plant.place in chosen],
                disasters=[loss for loss in experiment.disasters if loss.place in chosen],
            )
            try:
                for year, trend in zip(experiment.years, experiment.trends, strict=True):
                    apply_shocks(changes, experiment.model.values | trend, year, experiment.model)
            except InputError as error:
                raise InputError(f"{error} {_regroup(members)}") from None
    return subsets


def _regroup(members: tuple[str, ...]) -> str:
    return f"That is with only {' and '.join(members)}; put shocks that need each other in one group."


@in_one_thread
def decompose(experiment: Experiment, solvers: list[str], progress: Progress | None = None) -> Decomposition:
    """Runs every subset of the groups against one baseline. With no group, every deviation is zero."""
    groups = shock_groups(experiment)
    subsets, names = _subsets(experiment, groups), list(groups)
    baseline = list(baseline_years(experiment, solvers))
    cells: dict[str, Array] = {}
    rows: dict[str, Array] = {}
    whole: Results | None = None
    for done, (members, subset) in enumerate(subsets.items(), 1):
        try:
            results = run_experiment(subset, solvers, baseline, parts=whole is None)
        except SolveError as error:
            if whole:  # The error carries the whole scenario's results, never a part that could be taken for them.
                error.args, error.results = (f"{error} {_regroup(members)}",), whole
            raise
        tables = deviation_tables(results.dataset)
        if whole is None:
            whole, whole_tables = results, tables
        weights = _shapley_weights(members, names)
        for name in _split_variables(whole.dataset):
            before, after = results.dataset[name].values
            cells[name] = cells.get(name, 0.0) + np.multiply.outer(weights, after - before)
        # Averages with each case's own weights do not follow from the cells' parts, so the tables are split too.
        for name, table in tables.items():
            rows[name] = rows.get(name, 0.0) + np.multiply.outer(weights, table[_MEASURES].to_numpy())
        if progress:
            progress(done, len(subsets))
    assert whole is not None
    tables = {name: _by_group(whole_tables[name], parts, names) for name, parts in rows.items()}
    return Decomposition(whole, _dataset(whole.dataset, cells, names), tables)


def _split_variables(dataset: xr.Dataset) -> list[str]:
    # The weights of moves are stored only in runs that shock them.
    left_out = (*_NOT_RESULTS, "route_weight", "switch_weight")
    stored = without_parts(dataset).data_vars
    return [str(name) for name, array in stored.items() if "case" in array.dims and name not in left_out]


def _dataset(whole: xr.Dataset, cells: dict[str, Array], groups: list[str]) -> xr.Dataset:
    variables = {
        name: (
            ("group", *whole[name].dims[1:]),
            parts,
            {key: whole[name].attrs[key] for key in ("units", "long_name")},
        )
        for name, parts in cells.items()
    }
    dims = {dim for dims, _, _ in variables.values() for dim in dims[1:]}
    attributes = {"format_version": FORMAT_VERSION, "method": "Shapley", "content": "parts of policy less baseline"}
    return xr.Dataset(variables, {"group": groups, **{dim: whole[dim] for dim in dims}}, whole.attrs | attributes)


def _by_group(whole: pd.DataFrame, parts: Array, groups: list[str]) -> pd.DataFrame:
    """Each row of a run's table becomes one row for each group."""
    table = whole.drop(columns=["baseline", "policy"]).loc[whole.index.repeat(len(groups))].reset_index(drop=True)
    table.insert(table.columns.get_loc("units"), "group", groups * len(whole))
    table[_MEASURES] = parts.transpose(1, 0, 2).reshape(len(table), -1)
    return table
