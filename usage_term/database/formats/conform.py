"""From the labelled arrays that a user's file holds to a valid database."""

import logging
import math
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np
import xarray as xr

from usage_term import limits
from usage_term.database.accounts import imports
from usage_term.database.partners.totals import complete_partners
from usage_term.database.parts import fit_parts
from usage_term.database.schema import FIELDS, FORMAT_VERSION, SETS, assemble, cell_name, labels_by_dimension, validate
from usage_term.errors import InputError, find_label, label_key
from usage_term.files.netcdf import require_version
from usage_term.files.tables import code_key, name_key

log = logging.getLogger(__name__)

_SINGLE_ATTRIBUTES = ("format_version", "name", "aggregation", "base_year", "currency")


class UnknownLayout(InputError):
    """A file that lacks the mark of our own formats, and may be another model's."""


def attributes_from(lines: Iterable[tuple[str, Any]], place: str) -> dict[str, Any]:
    """Attributes from (key, value) pairs. The lines of a list, such as `warnings`, repeat its key."""
    known = {name_key(key): key for key in (*_SINGLE_ATTRIBUTES, "vintages", "warnings", "notes")}
    attributes: dict[str, Any] = {}
    for typed, value in lines:
        key = known.get(name_key(typed), typed)
        if key in attributes and key in _SINGLE_ATTRIBUTES:
            raise InputError(f"{place}: {key} is given twice. Keep one.")
        if not (key.isidentifier() and key[0].isalpha()) or key in ("arrays", "labels"):
            raise InputError(f'{place}: "{key}" cannot be a key. Use letters, digits and underscores.')
        attributes[key] = f"{attributes[key]}\n{value}" if key in attributes else value
    require_version(attributes.get("format_version", FORMAT_VERSION), FORMAT_VERSION, place)
    year = str(attributes.get("base_year", "")).removesuffix(".0")
    if not (year.isdecimal() and len(year) == 4):
        found = f'is "{year}"' if year else "is missing"
        raise InputError(f"{place}: base_year {found}. Give the year of the data, such as 2013.")
    texts = {key: str(attributes[key]) for key in known.values() if key in attributes}
    return attributes | texts | {"format_version": FORMAT_VERSION, "base_year": int(year)}


def all_labels(sets: Mapping[str, Sequence[str]], place: str) -> dict[str, Sequence[str]]:
    """The labels of every dimension, once the sets are known to be within the limits."""
    for dim, declared in SETS.items():
        count = len(sets.get(dim, ()))
        if declared.required and not count:
            raise InputError(f"{place}: no {dim} is listed. A database needs at least one.")
        if count > declared.limit:
            raise InputError(f"{place}: {count:,} {dim} labels are beyond the limit of {declared.limit:,}.")
    labels = labels_by_dimension(sets)
    for name, field in FIELDS.items():
        cells = math.prod(len(labels.get(dim, ())) for dim in field.dims)
        if cells > limits.MAX_ARRAY_CELLS:
            raise InputError(f"{place}: {name} would have {cells:,} cells; the limit is {limits.MAX_ARRAY_CELLS:,}.")
    return labels


def position_of(label: str, labels: Sequence[str], kind: str, place: str) -> int:
    """`find_label`, allowing for leading zeros that a spreadsheet has dropped."""
    if label not in labels and label_key(label).isdigit():
        matches = [position for position, known in enumerate(labels) if code_key(known) == code_key(label)]
        if len(matches) == 1:
            return matches[0]
    return find_label(label, labels, kind, place)


def recognise(names: Iterable[str], expected: Iterable[str], kind: str, place: str) -> dict[str, str]:
    """The user's spelling of each expected name that is there. A near miss is refused, or a default would hide it."""
    known = {name_key(name): name for name in expected}
    found: dict[str, str] = {}
    others = []
    for name in names:
        if name_key(name) not in known:
            others.append(name)
        elif found.setdefault(known[name_key(name)], name) != name:
            raise InputError(f'{place}: "{name}" and "{found[known[name_key(name)]]}" are the same {kind}. Keep one.')
    for name in others:
        near = get_close_matches(name_key(name), [key for key in known if known[key] not in found], 1, 0.8)
        if near and ".kept-" not in name:
            raise InputError(f'{place}: unknown {kind} "{name}". Did you mean "{known[near[0]]}"?')
        log.warning(f'Warning: {place}: the {kind} "{name}" has no meaning here, and was not read.')
    return found


def conform(arrays: Mapping[str, xr.DataArray], attributes: Mapping[str, Any], place: str) -> xr.Dataset:
    """Put dimensions and labels in order, fill what has a default, and validate."""
    for name, field in FIELDS.items():
        if name in arrays:
            _require_layout(name, arrays[name], place)
        elif field.required and field.default is None:
            raise InputError(f'{place}: the database has no "{name}" ({field.description.lower()}).')
    ordered = [arrays[name] for name in ("wage_bill", *FIELDS) if name in arrays]
    sets = {dim: _labels(array, dim) for array in ordered[::-1] for dim in SETS if dim in array.dims}
    labels = all_labels(sets, place)
    values = {name: _in_order(array, FIELDS[name].dims, labels, f"{place}, {name}") for name, array in arrays.items()}
    database = assemble(values, {dim: sets[dim] for dim in SETS if dim in sets}, **attributes)
    validate(database, place)
    excess = (imports(database) <= 0).values & (database.import_duty.values > 0)
    if excess.any():
        cell = cell_name(database.import_duty, int(excess.argmax()))
        raise InputError(f"{place}: import_duty[{cell}] must be less than the imported flows, which include it.")
    fit_parts(database, place)
    if filled := [f"{name} = {field.default:g}" for name, field in FIELDS.items() if name in database.keys() - arrays]:
        log.warning(f"Note: {place} leaves these at their defaults: {', '.join(filled)}.")
    return complete_partners(database, place)


def _require_layout(name: str, array: xr.DataArray, place: str) -> None:
    dims = FIELDS[name].dims
    if sorted(map(str, array.dims)) != sorted(dims):
        raise InputError(f"{place}: {name} must have the dimensions {', '.join(dims)}, not {array.dims}.")
    if array.dtype.kind not in "fiu":
        raise InputError(f"{place}: {name} must hold numbers.")
    for dim in dims:
        if dim not in array.coords:
            raise InputError(f"{place}: the dimension {dim} of {name} has no labels.")


def _labels(array: xr.DataArray, dim: str) -> list[str]:
    labels = array[dim].values.tolist()
    return [(label.decode(errors="replace") if isinstance(label, bytes) else str(label)).strip() for label in labels]


def _in_order(array: xr.DataArray, dims: Sequence[str], labels: Mapping[str, Sequence[str]], place: str) -> np.ndarray:
    values = array.transpose(*dims).values
    for axis, dim in enumerate(dims):
        own, wanted = _labels(array, dim), labels[dim]
        if own != list(wanted):
            positions = [position_of(label, wanted, dim, place) for label in own]
            for position, label in enumerate(wanted):
                if positions.count(position) != 1:
                    raise InputError(f'{place}: the {dim} "{label}" is missing or repeated.')
            values = values.take(np.argsort(positions), axis)
    return values
