"""Which region each county is in, from members that are states, commuting zones or counties."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from usage_term.database.counties.areas import JOINED, area_of
from usage_term.database.schema import labels_of
from usage_term.errors import InputError, suggestion

REST, STATE, ZONE, COUNTY = range(4)  # A narrower member wins over a wider one.
_ZONE = re.compile(r"zone\s*(?:(\d+)|of\s+(.+))", re.IGNORECASE)
_KIND = re.compile(
    r"\s+(county|parish|city and borough|borough|census area|municipality|\(independent city\))\s*,", re.IGNORECASE
)
_COUNTY, _CITY = (re.compile(rf"\s+{kind}\s*,", re.IGNORECASE) for kind in ("county", r"\(independent city\)"))


def is_below_state(member: str) -> bool:
    """Whether a member is written as a county or a zone: "18039", "Elkhart, IN", "zone 408"."""
    text = member.strip()
    return "," in text or (text.isdecimal() and len(text) > 2) or text.casefold().startswith("zone")


def _name_key(name: str) -> str:
    """Without case, accents, punctuation or the word "County"."""
    plain = unicodedata.normalize("NFKD", _KIND.sub(",", name)).casefold()
    return re.sub("[^a-z,]", "", plain)


def find_county(text: str, counties: xr.Dataset, place: str) -> int:
    """By FIPS code, whose leading zero a spreadsheet may have dropped, or by name and state."""
    if text.isdecimal():
        found = np.flatnonzero(counties.county.values == area_of(text.zfill(5)))
        if not found.size:
            raise InputError(f'{place}: no county has the FIPS code "{text}". Codes are those of 2013.')
        return int(found[0])
    names = labels_of(counties, "name")
    state = [at for at, name in enumerate(names) if name[-2:] == text[-2:].upper()] or range(len(names))
    matches = [at for at in state if _name_key(names[at]) == _name_key(text)]
    # Roanoke County is not the city of Roanoke, nor Baltimore city the county.
    if _COUNTY.search(text):
        matches = [at for at in matches if not _CITY.search(names[at])]
    elif _CITY.search(text) or not matches:
        matches = [
            at for at in state if _name_key(_CITY.sub(" city,", names[at])) == _name_key(_CITY.sub(" city,", text))
        ]
    if len(matches) > 1:
        choices = " or ".join(f"{counties.county.values[at]} for {names[at]}" for at in matches)
        raise InputError(f'{place}: "{text}" could be more than one place. Write {choices}.')
    if not matches:
        joined = [names[at] for at in state if _name_key(text).split(",")[0] in _name_key(names[at])]
        joined = [name for name in joined if not (_COUNTY.search(text) and _CITY.search(name))]
        raise InputError(f'{place}: no county "{text}". {suggestion(text, joined or [names[at] for at in state])}')
    return matches[0]


def counties_in(member: str, counties: xr.Dataset, place: str) -> tuple[int, NDArray[np.bool_]]:
    """How narrow a member is, and its counties. A state is a postal code, and "" is whatever is left."""
    text = member.strip()
    if zone := _ZONE.fullmatch(text):
        number = int(zone[1]) if zone[1] else counties.zone.values[find_county(zone[2], counties, place)]
        if number not in counties.zone.values.tolist():
            raise InputError(f'{place}: no commuting zone {number}. Use the zones of 2000, or "zone of Elkhart, IN".')
        return ZONE, counties.zone.values == number
    if is_below_state(text):
        return COUNTY, np.arange(counties.sizes["county"]) == find_county(text, counties, place)
    inside = counties.state.values == text.upper()
    if text and not inside.any():
        raise InputError(
            f'{place}: "{text}" is not a postal code. Write a county as "Elkhart, IN" or "18039", '
            'and a commuting zone as "zone 408" or "zone of Elkhart, IN".'
        )
    return (STATE, inside) if text else (REST, ~inside)


def assign_counties(
    members: Sequence[tuple[str, str, str]], labels: Sequence[str], counties: xr.Dataset, place: str
) -> NDArray[np.int_]:
    """Each county's position in `labels`. A member is its region's label, its text and where it was written."""
    owner = np.full((COUNTY + 1, counties.sizes["county"]), -1)
    for label, member, where in members:
        width, inside = counties_in(member, counties, where)
        taken = inside & (owner[width] >= 0) & (owner[width] != labels.index(label))
        if taken.any():
            raise InputError(
                f'{where}: "{member}" puts {counties.name.values[taken][0]} in {label}, but it is already in '
                f"{labels[owner[width][taken][0]]}. Put it in one region."
            )
        owner[width, inside] = labels.index(label)
    region_of = owner[REST]
    for narrower in owner[STATE:]:
        region_of = np.where(narrower >= 0, narrower, region_of)
    if (region_of < 0).any():
        states = ", ".join(sorted(set(counties.state.values[region_of < 0])))
        raise InputError(f"{place}: counties of {states} are in no region. Add a region for the rest.")
    for position, label in enumerate(labels):
        if position not in region_of:
            raise InputError(f'{place}: the region "{label}" is left with no county. Remove it.')
    return region_of


def joined_area_warnings(members: Sequence[str], counties: xr.Dataset) -> list[str]:
    """BEA publishes a few counties and cities only together, so naming one brings in the others."""
    codes = {member.strip().zfill(5) for member in members}
    named = {JOINED[code] for code in codes & JOINED.keys()}
    return [
        f"The county data has {counties.name.sel(county=area).item()} as one area, so its region takes all of it."
        for area in sorted(named)
        if area not in codes and not codes >= {code for code in JOINED if JOINED[code] == area} - {"51560"}
    ]
