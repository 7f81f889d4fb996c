"""The population by age."""

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from usage_term.results.charts.lines import line_chart
from usage_term.results.deviations import Choice, compare, total

AGE_GROUPS = {
    "Under 16": (0, 15),
    "16 to 24": (16, 24),
    "25 to 54": (25, 54),
    "55 to 64": (55, 64),
    "65 and over": (65, 85),
}


def age_groups(dataset: xr.Dataset, **selection: Choice) -> xr.DataArray:
    """People by case, year and broad age group."""
    people = total(dataset, "population_by_age", "age", **selection)
    groups = [people.sel(age=slice(*ages)).sum("age", skipna=False) for ages in AGE_GROUPS.values()]
    return xr.concat(groups, pd.Index(list(AGE_GROUPS), name="age")).transpose("case", "year", "age")


def population_chart(dataset: xr.Dataset, deviation: bool = False, **selection: Choice) -> Figure:
    """Age groups over the years: in the baseline, or with `deviation` the policy run against it."""
    people = age_groups(dataset, **selection)
    if deviation:
        return line_chart(compare(people).to_pandas(), title="Population by age", units="% from baseline")
    baseline = people.sel(case="baseline").to_pandas() / 1e6
    return line_chart(baseline, title="Population by age in the baseline", units="Million civilians")
