"""What `usage-term data show` reports."""

import pandas as pd
import xarray as xr

from usage_term.database import accounts
from usage_term.database.master import by_state, shares


def totals(database: xr.Dataset) -> dict[str, float]:
    """National totals, in millions of the database's currency; jobs in persons."""
    sums = {
        "GDP from incomes": accounts.regional_gdp(database),
        "Compensation of employees": database.wage_bill,
        "Capital income": database.capital_income,
        "Production taxes less subsidies": database.production_tax,
        "Import duty": database.import_duty,
        "GDP from expenditure": xr.DataArray(accounts.expenditure_gdp(database)),
        "Household consumption": database.household_use,
        "Government consumption": database.government_use,
        "Investment": database.investment,
        "Inventories": database.inventories,
        "Exports": database.exports,
        "Imports": accounts.imports(database),
        "Gross output": accounts.costs(database),
        "Jobs": database.jobs,
    }
    return {name: float(values.sum()) for name, values in sums.items()}


def regional_totals(database: xr.Dataset) -> pd.DataFrame:
    columns = {
        "GDP": accounts.regional_gdp(database),
        "Exports": database.exports.sum("good"),
        "Imports": accounts.imports(database).sum("good"),
        "Jobs": database.jobs.sum(["occupation", "industry"]),
    }
    return pd.DataFrame({name: values.to_series() for name, values in columns.items()})


def state_comparison(master: xr.Dataset) -> pd.DataFrame:
    """Each state's GDP and jobs beside BEA's, and by what percent its share of the nation differs."""
    detail = by_state(master)
    wages = master.wage_bill.values @ master.wage_share.values
    gdp = wages + sum(detail[name].sum(axis=0) for name in ("capital_income", "production_tax", "import_duty"))
    table = pd.DataFrame(index=master.state.values)
    for name, ours, published, year in (
        ("GDP", gdp, master.published_gdp.values, master.attrs["published_gdp_year"]),
        ("Jobs", master.jobs.values.sum(axis=0), master.published_jobs.values, master.attrs["published_jobs_year"]),
    ):
        table[name], table[f"BEA {name} {year}"] = ours, published
        table[f"{name} share gap %"] = 100 * (shares(ours) / shares(published) - 1)
    return table
