"""Fields that lie inside others, as duty does inside imported flows. The schema marks them with `part_of`."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from usage_term.database.accounts import amount, summed_to
from usage_term.database.schema import FIELDS, cell_name
from usage_term.errors import InputError

ROUNDING = 1e-5  # Single precision, or six significant digits, leaves gaps below this.
_EXACT = 1e-12


def parts_in(database: xr.Dataset) -> Iterator[str]:
    """In the schema's order, in which a part comes after any part that it lies in."""
    return (name for name, field in FIELDS.items() if field.part_of and name in database)


def whole_of(database: xr.Dataset, name: str) -> xr.DataArray:
    """What the field `name` lies in, by the dimensions that the two share."""
    return amount(database, FIELDS[name].part_of, FIELDS[name].dims)


def _ratio(numerator: xr.DataArray, denominator: xr.DataArray, otherwise: float | xr.DataArray) -> xr.DataArray:
    return (numerator / denominator.where(denominator != 0)).fillna(otherwise)


def keep_shares(changed: xr.Dataset, original: xr.Dataset) -> None:
    """In place, give each part of `changed` the share of its whole that it had in `original`.

    Where there was no whole, as in a region that is new to an industry, the part takes its national share.
    """
    for name in parts_in(original):
        part, before, after = original[name], whole_of(original, name), whole_of(changed, name)
        kept = part * _ratio(after, before, 1.0)
        if "region" in before.dims:
            national = _ratio(part.sum("region"), before.sum("region"), 0.0)
            kept = kept.where(before != 0, national * after)
        changed[name].values = kept.transpose(*part.dims).values


def fit_parts(database: xr.Dataset, place: str) -> None:
    """Refuse a part that exceeds its whole, or falls short where it must add up. Repair rounding, in place."""
    for name in parts_in(database):
        field, whole = FIELDS[name], whole_of(database, name)
        total = summed_to(database[name], [str(dim) for dim in whole.dims]).transpose(*whole.dims)
        gap = abs(total - whole) if field.adds_up else total - whole
        size = np.maximum(total.values, np.abs(whole.values))
        if (wrong := gap.values > ROUNDING * size).any():
            at = int(wrong.argmax())
            raise InputError(
                f"{place}: {name}[{cell_name(whole, at)}] comes to {total.values.flat[at]:.7g}, but it must "
                f"{'equal' if field.adds_up else 'not exceed'} {field.part_of}, which is {whole.values.flat[at]:.7g}."
            )
        if (gap.values > _EXACT * size).any():
            factor = _ratio(whole, total, 1.0).where(gap > _EXACT * size, 1.0)
            database[name].values = (database[name] * factor).transpose(*field.dims).values
