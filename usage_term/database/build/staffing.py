"""National jobs, staffing and relative wages by industry, from the BLS industry-occupation tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from usage_term.database.build.classification import OCCUPATIONS, starts
from usage_term.database.build.regions import DEFENSE
from usage_term.database.build.sources import Sources, Table
from usage_term.database.master import shares
from usage_term.database.ras import Array

TOTAL, MAJOR_GROUPS = "00-0000", [f"{group}-0000" for group in OCCUPATIONS]
OUT_OF_SURVEY = ["111000", "112000", "114000", "814000"]  # Only the employment matrix has these.
MATRIX_YEAR = 2014

# Prefixes of BEA codes -> patterns of BLS industry codes, where one three-digit NAICS code does not do. The
# industries of a group share its jobs. Codes of both BLS tables are listed; they never clash.
JOB_GROUPS = {
    ("11",): "11[1-5]000",  # The matrix counts contract farm labor with farms, and BEA does not.
    ("23",): "23[678]000",
    ("3361", "3362", "3363"): "336[123]00",
    ("336",): "336[4569]00",
    ("42",): "42[345]000",
    ("452",): "45[25]000",
    ("446", "447", "448", "454", "4B"): "(44[236789]|45[1346789])000",
    ("48A",): "48[78]000",
    ("491",): "491[01]00",
    ("511",): "51[13]000",
    ("515",): "51[56]000",
    ("522", "52A"): "52[12]000",
    ("55",): "551000",
    ("61",): "611.05",
    ("622",): "622.05",
    ("GSLGE",): "611.0[23]",
    ("GSLGH",): "622.0[23]",
    ("GSLGO", "S002"): "999[23]00",
    ("S00",): "999100",
}


@dataclass(frozen=True)
class Staffing:
    jobs: Array
    shares: Array  # By industry and occupation, as is the next.
    relative_wage: Array
    surveyed: Array


def national_staffing(sources: Sources, industries: pd.DataFrame, wage_bill: pd.Series, pay: pd.Series) -> Staffing:
    """`pay` is each industry's mean wage in the QCEW, which shares out a group's jobs."""
    table, jobs, wages = _bls_tables(sources)
    groups = pd.Series(map(_job_group, industries.index), industries.index)
    weight = wage_bill / pay
    counts, mixes, means = [], [], []
    for code, group in groups.items():
        rows = jobs.index[jobs.index.str.fullmatch(group)]
        if rows.str.match("...0").any():  # Rows below the three-digit level would count the same jobs again.
            rows = rows[rows.str.match("...0")]
        if rows.empty:
            raise table.error(f"no industry code matches {group}")
        counts.append(jobs.loc[rows, TOTAL].sum() * weight[code] / weight[groups == group].sum())
        if not code.startswith(("23", "61", "622")):
            finer = [row for row in (f"{code[:4]}00", f"{code[:3]}000") if row in jobs.index]
            # A finer row is used only if its published groups hold nearly all its jobs.
            rows = [row for row in finer if jobs.loc[row, MAJOR_GROUPS].sum() > 0.95 * jobs.at[row, TOTAL]][:1] or rows
        staff = jobs.loc[rows, MAJOR_GROUPS].fillna(0.0)
        mixes.append(staff.sum())
        means.append(((staff * wages.loc[rows]).sum() / staff.sum()).fillna(0.0))
    national = pd.Series(counts, industries.index)
    national[DEFENSE] += _military_jobs(sources)
    surveyed = 1 - starts(industries.index, *(code[:3] for code in OUT_OF_SURVEY), DEFENSE)
    return Staffing(national.to_numpy(), shares(np.array(mixes)), np.array(means), surveyed.astype("int8"))


def _job_group(code: str) -> str:
    return next((group for prefixes, group in JOB_GROUPS.items() if code.startswith(prefixes)), f"{code[:3]}000")


def _bls_tables(sources: Sources) -> tuple[Table, pd.DataFrame, pd.DataFrame]:
    """Jobs and mean wages by BLS industry and major group. A withheld wage is the occupation's mean elsewhere."""
    table = _major_groups(sources.read("labor/industry_occupation/nem_2014_2024"), "occ_code")
    jobs = 1000 * table.grid("industry_code", "occ_code", "emp_2014")
    if sources.vintage.staffing == MATRIX_YEAR:
        survey = _major_groups(sources.read("labor/industry_occupation/oes_natsector_M2016_dl"), "OCC_CODE")
        by_sector = survey.grid("NAICS", "OCC_CODE", "A_MEAN").rename(index=lambda code: code[:2])
        wages = by_sector.reindex(jobs.index.str[:2], method="ffill").set_axis(jobs.index)
    else:
        table.require(OUT_OF_SURVEY, jobs.index, "industry")
        survey = table = _major_groups(
            sources.read("labor/industry_occupation/oews_national_industry_M2025"), "occ_code"
        )
        survey = survey.rows(~survey.cells.duplicated(["industry_code", "occ_code"]))
        jobs = pd.concat([jobs.loc[OUT_OF_SURVEY], survey.grid("industry_code", "occ_code", "tot_emp")])
        wages = survey.grid("industry_code", "occ_code", "a_mean").reindex(jobs.index)
    jobs = table.pick(jobs, list(jobs.index), [TOTAL, *MAJOR_GROUPS], withheld=True)
    wages = survey.pick(wages, list(jobs.index), MAJOR_GROUPS, withheld=True)
    return table, jobs, wages.fillna(wages.mean())


def _major_groups(table: Table, column: str) -> Table:
    return table.rows(table[column].isin([TOTAL, *MAJOR_GROUPS]))


def _military_jobs(sources: Sources) -> float:
    table = sources.read("economy/state/saemp25n_employment_2009_2018").where(GeoName="United States")
    jobs = table.block("LineCode", ["2002"], [str(sources.vintage.military)]).iloc[0, 0]
    sources.record("Military jobs, staffed as federal civilians", jobs)
    return jobs


def state_survey(sources: Sources, states: pd.DataFrame) -> tuple[Array, Array]:
    """Jobs and mean wages by occupation and state; NaN where withheld."""
    if sources.vintage.state_occupations == 2015:
        name, (state, occupation, *measures) = "oes_state_M2015", ("AREA", "OCC_CODE", "TOT_EMP", "A_MEAN")
    else:
        name, (state, occupation, *measures) = "oews_state_M2025", ("state_code", "occ_code", "tot_emp", "a_mean")
    table = _major_groups(sources.read(f"labor/state_occupation/{name}"), occupation)
    jobs, wages = (
        table.pick(table.grid(occupation, state, measure), MAJOR_GROUPS, list(states.fips), withheld=True).to_numpy()
        for measure in measures
    )
    return jobs, wages
