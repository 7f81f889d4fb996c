"""The workers whom a run's shock displaces, for the console and the report."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from labor_module.flows import CHANGES
from usage_term.database.grouping.naming import name_in_sentence
from usage_term.results.workers.history import flows_explain_run, flows_in, has_history
from usage_term.results.workers.staff import CELL, IN_WORK, extra_dismissals, follow_staff
from usage_term.rounding import whole

LIMIT = "The model tends to re-employ more than surveys find, and has no lasting scar."
WHY_A_GAIN = (
    "The model pays a new job the average of its occupation and region, so those who leave a low-paying industry or "
    "occupation can show a gain. Do not read it as a benefit of losing a job."
)


@dataclass(frozen=True, eq=False)
class Displaced:
    dataset: xr.Dataset
    extra: xr.DataArray  # By year and cell. It is negative where the shock spares people a dismissal.

    @property
    def counts(self) -> xr.DataArray:
        return self.extra.clip(0)

    def largest(self, count: int) -> pd.Series:
        """The industries and regions with the most displaced, over all years."""
        people = self.counts.sum(["year", "occupation"]).to_series().nlargest(count)
        return people[people >= people.iloc[0] / 1000]

    def follow(self, industry: Any = None, region: Any = None, year: int | None = None, scar: float = 0) -> xr.Dataset:
        return follow_staff(self.dataset, (None, industry, region), year, 0.0, True, scar)

    def in_words(self) -> str:
        last = self.follow().isel(year=-1)
        total, lost = float(last.members[1]), float(last.earnings_lost)
        spared = float((self.counts - self.extra).sum())
        [((industry, region), most)] = self.largest(1).items()
        name = partial(name_in_sentence, self.dataset)
        without, with_shock = last.share.sel(outcome=IN_WORK).sum("outcome").values
        return (
            f"Over the run the shock displaces about {whole(total)} workers, {most / total:.0%} of them from "
            f"{name('industry', industry)} in {name('region', region)}"
            f"{f', and spares {whole(spared)} others a dismissal' if spared >= 1 else ''}. {self._first_year(total)}"
            f"In {int(last.year)}, {with_shock:.0%} of the displaced are in work, against {without:.0%} without the "
            f"shock. By then they have {'lost' if lost >= 0 else 'gained'} an average of {whole(lost)} "
            f"({last.earnings_lost.units}) in wages. {f'{WHY_A_GAIN} ' if lost < 0 else ''}{LIMIT}"
        )

    def _first_year(self, total: float) -> str:
        """Later changes of occupation and region say little, since most would have happened anyway."""
        hired = np.zeros(len(CHANGES))
        for year, people in enumerate(self.counts.values.sum(2)):
            if people.any():
                hired += flows_in(self.dataset, 1, year).leavers_by_change(people, 0 * people)[:, :, 0].sum((1, 2))
        if not hired.any():  # Without observed unemployment, the dismissed cannot apply until the next year.
            return ""
        same, changed, moved = hired / total
        return (
            f"Within the year of dismissal {same:.0%} find a job in their own occupation and region, {changed:.0%} "
            f"change occupation, {moved:.0%} move to another of the run's regions and "
            f"{1 - same - changed - moved:.0%} stay unemployed. "
        )


def displaced_in(dataset: xr.Dataset) -> Displaced | None:
    """None if the run cannot follow the displaced, or has less than one person to follow."""
    if "relative_pay" not in dataset or not has_history(dataset) or not flows_explain_run(dataset):
        return None
    dims = ("year", *CELL)
    displaced = Displaced(dataset, xr.DataArray(extra_dismissals(dataset), {dim: dataset[dim] for dim in dims}, dims))
    return displaced if displaced.counts.sum() >= 1 else None


def displaced_in_words(dataset: xr.Dataset) -> list[str]:
    return [displaced.in_words()] if (displaced := displaced_in(dataset)) else []
