"""The shipped databases and aggregations."""

from collections.abc import Mapping, Sequence
from functools import cache

import xarray as xr

from usage_term.database.accounts import require_balance
from usage_term.database.grouping.aggregation import Aggregation, aggregate_master
from usage_term.database.master import read_master
from usage_term.database.parts import fit_parts
from usage_term.database.schema import labels_of, validate
from usage_term.errors import find_label
from usage_term.files.text import read_toml
from usage_term.resources import DATA
from usage_term.threads import in_one_thread

DATABASES = ("us2013", "us2017", "us2023", "us2024")
AGGREGATIONS = ("paper", "states", "summary", "detail", "tiny")


@in_one_thread
def load_database(name: str = "us2013", aggregation: str = "paper") -> xr.Dataset:
    """A shipped database in a shipped aggregation, validated and balanced."""
    master = load_master(name)
    return checked_aggregate(master, shipped_aggregation(aggregation, master))


def load_master(name: str = "us2013") -> xr.Dataset:
    return _shipped_master(DATABASES[find_label(name, DATABASES, "database", "database name")]).copy(deep=True)


@cache
def _shipped_master(name: str) -> xr.Dataset:
    return read_master(DATA / f"{name}.nc")


def checked_aggregate(master: xr.Dataset, aggregation: Aggregation) -> xr.Dataset:
    database = aggregate_master(master, aggregation)
    place = f'{master.attrs["name"]}, aggregation "{aggregation.name}"'
    validate(database, place)
    fit_parts(database, place)
    require_balance(database, place)
    return database


def shipped_aggregation(name: str, master: xr.Dataset) -> Aggregation:
    name = AGGREGATIONS[find_label(name, AGGREGATIONS, "aggregation", "database aggregation")]
    tables = read_toml(DATA / "mappings" / f"{name}.toml")
    states = labels_of(master, "state")
    return Aggregation(
        name,
        group_by_prefix(tables["industries"], labels_of(master, "industry")),
        group_by_prefix(tables.get("regions", {state: [state] for state in states}), states),
        group_by_prefix(tables["occupations"], labels_of(master, "occupation")),
    )


def group_by_prefix(prefixes: Mapping[str, Sequence[str]], codes: Sequence[str]) -> dict[str, list[str]]:
    """Put each code in the group that has its longest prefix. The empty prefix takes what is left."""
    owners = {prefix: label for label, group in prefixes.items() for prefix in group}
    groups: dict[str, list[str]] = {label: [] for label in prefixes}
    for code in codes:
        prefix = next((code[:length] for length in range(len(code), -1, -1) if code[:length] in owners), None)
        if prefix is not None:
            groups[owners[prefix]].append(code)
    return groups
