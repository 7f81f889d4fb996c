"""What a run assumed and where its numbers came from, read from the results alone."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd
import xarray as xr
from pydantic import BaseModel

from usage_term.results.report.page import Block, Section, Table
from usage_term.simulation.scenario import Scenario

_SIZES = {"percent": "{}% in each year listed", "add": "add {} in each year listed", "value": "set to {}"}
_ALWAYS_SET = ("format_version", "title", "shock")


def scenario_of(dataset: xr.Dataset) -> dict[str, Any]:
    return dict(json.loads(dataset.attrs["scenario"]))


def assumptions(dataset: xr.Dataset) -> Section:
    scenario = scenario_of(dataset)
    shocks = [_shock(shock, int(dataset.year[0]) + 1) for shock in scenario.get("shock", [])]
    given = {key: value for key, value in scenario.items() if key not in _ALWAYS_SET}
    settings = pd.DataFrame(_settings(given, Scenario()), columns=["Key", "Value", "Default", "Meaning"])
    changed = settings[(settings.Value != settings.Default) & ~settings.Key.str.startswith(("database.", "horizon."))]
    blocks: list[Block] = [
        Table(pd.DataFrame(shocks), "Shocks") if shocks else "There are no shocks.",
        Table(changed, "Settings that differ from the defaults") if len(changed) else "All parameters are at default.",
        Table(settings, "Every setting", folded=True),
    ]
    return Section("Assumptions", blocks)


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value))
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_text(each)}" for key, each in value.items()) + "}"
    return "not set" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _shock(shock: dict[str, Any], first_year: int) -> dict[str, str]:
    rest = {key: value for key, value in shock.items() if key not in ("variable", "years", *_SIZES)}
    size = [words.format(_text(shock[key])) for key, words in _SIZES.items() if key in shock]
    return {
        "Variable": shock["variable"],
        "Size": "; ".join(size),
        "Years": _text(shock.get("years", first_year)),
        "Applies to": "; ".join(f"{key}: {_text(value)}" for key, value in rest.items()) or "all",
    }


def _settings(given: dict[str, Any], defaults: BaseModel, prefix: str = "") -> Iterator[tuple[str, str, str, str]]:
    """Also the keys that this version does not know."""
    fields = type(defaults).model_fields
    for key in dict.fromkeys([*(fields if prefix else ()), *given]):
        default = getattr(defaults, key) if key in fields else None
        if isinstance(default, BaseModel) and isinstance(given.get(key), dict):
            yield from _settings(given[key], default, f"{prefix}{key}.")
        else:
            meaning = fields[key].description if key in fields else ""
            yield prefix + key, _text(given.get(key)), _text(default), meaning or ""


def provenance(dataset: xr.Dataset) -> Section:
    attributes = dataset.attrs
    libraries = json.loads(attributes.get("library_versions", "{}"))
    rows = {
        "usage-term": attributes.get("package_version"),
        "Libraries": ", ".join(f"{name} {version}" for name, version in libraries.items()),
        "Database": attributes.get("database"),
        "Aggregation": attributes.get("aggregation"),
        "Database checksum": attributes.get("database_checksum"),
        "Solver": attributes.get("solver"),
        "Largest residual": f"{float(dataset.max_residual.max()):.0e}",
        "Largest gap in Walras' law": f"{float(abs(dataset.walras_gap).max()):.0e} of GDP",
        "Highest acceptance": f"{float(dataset.acceptance.where(dataset.workforce > 0).max()):.3f}",
    }
    blocks: list[Block] = [Table(pd.DataFrame([row for row in rows.items() if row[1]], columns=["Item", "Value"]))]
    if sources := str(attributes.get("vintages", "")).splitlines():
        blocks.append(Table(pd.DataFrame({"Source": sources}), "Sources of the database", folded=True))
    return Section("Provenance", blocks)
