"""Readable names for labels. A name follows from what a group holds, so a part is never named as the whole."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

import xarray as xr

from usage_term.database.counties.names import all_counties
from usage_term.database.grouping.aggregation import Groups
from usage_term.database.grouping.classifications import MAJOR_GROUPS, SUMMARY_NAMES
from usage_term.database.grouping.lookup import KINDS, LabelLookup
from usage_term.database.grouping.mapping_files import SECTIONS
from usage_term.database.grouping.vocabulary import official_members, shipped_groups
from usage_term.database.partners.countries import EU, OTHER, OTHER_EU, REST, countries_named
from usage_term.database.shipped import AGGREGATIONS
from usage_term.files.text import read_toml
from usage_term.resources import DATA

Names = dict[str, str]

STATUS_NAMES = {"empl": "Employed", "S": "Short-run unemployed", "L": "Long-run unemployed", "New": "New entrants"}
_ALWAYS = {
    "status": STATUS_NAMES,
    "region": {"RoUSA": "Rest of the US"},
    "partner": {
        **{REST: "Rest of the world", OTHER: "Other countries", OTHER_EU: "Other EU members"},
        **{"EU": "European Union", "UK": "United Kingdom", "Korea": "South Korea", "USMCA": "Canada and Mexico"},
    },
}
# NAICS groups that hold several of the master's industries and are not one of BEA's summary industries. Model-labelled.
_NAICS_GROUPS = {
    **{"111": "Crop farming", "112": "Animal farming", "1111": "Oilseed and grain farming", "1121": "Cattle and dairy"},
    **{"2122": "Metal ore mining", "2123": "Nonmetallic mineral mining", "311": "Food manufacturing"},
    **{"3112": "Grain and oilseed milling", "3115": "Dairy products", "3116": "Meat processing", "3121": "Beverages"},
    **{"3221": "Pulp and paper mills", "3251": "Basic chemicals", "3252": "Resins, synthetic rubber and fibers"},
    **{"3253": "Fertilizers and pesticides", "3254": "Pharmaceuticals", "3261": "Plastics products"},
    **{"3262": "Rubber products", "3313": "Aluminum", "3314": "Nonferrous metals, except aluminum"},
    **{"3315": "Foundries", "3331": "Farm, construction and mining machinery", "3332": "Industrial machinery"},
    **{"3335": "Metalworking machinery", "3336": "Engines, turbines and power transmission equipment"},
    **{"3341": "Computers and peripherals", "3342": "Communications equipment"},
    **{"3344": "Semiconductors and other electronic components", "3345": "Measuring and control instruments"},
    **{"3352": "Household appliances", "3353": "Electrical equipment", "33591": "Batteries"},
    **{"3361": "Motor vehicles", "3362": "Motor vehicle bodies and trailers", "3363": "Motor vehicle parts"},
    **{"3364": "Aerospace products and parts", "3366": "Ships and boats", "3391": "Medical equipment and supplies"},
}
_MOST_LISTED = 2


def label_names(dataset: xr.Dataset, dim: str) -> Names:
    """The name of each label of a database or of results. No two are alike. A label with no name stands for itself."""
    if dim not in dataset.coords:
        return {}
    labels, kind = [str(label) for label in dataset[dim].values.ravel()], KINDS.get(dim, dim)
    known = json.loads(dataset.attrs.get("names", "{}")).get(kind) or _ALWAYS.get(kind, {}) | _worked_out(dataset, kind)
    names = {label: known.get(label, label) for label in labels}
    uses = Counter(names.values())
    return {label: name if uses[name] == 1 or name == label else f"{name} ({label})" for label, name in names.items()}


def names_in_sentence(dataset: xr.Dataset, dim: str, labels: Iterable[object]) -> list[str]:
    """An industry's or occupation's name is quoted, since it is no part of the sentence. A remainder gets its "the"."""
    known = label_names(dataset, dim)
    names = [known.get(label, label) for label in map(str, labels)]
    if KINDS.get(dim, dim) in ("industry", "occupation"):
        return [f'"{name}"' for name in names]
    return [f"the r{name[1:]}" if name.startswith("Rest of") else name for name in names]


def name_in_sentence(dataset: xr.Dataset, dim: str, label: object) -> str:
    return names_in_sentence(dataset, dim, [label])[0]


def record_of_names(database: xr.Dataset) -> str:
    """For the attribute `names` of results: JSON, by dimension and label."""
    dims = [dim for dim in (*SECTIONS.values(), "partner") if dim in database.dims]
    return json.dumps({dim: label_names(database, dim) for dim in dims})


def _worked_out(dataset: xr.Dataset, kind: str) -> Names:
    if kind == "partner":
        return _partners(dataset)
    if kind not in SECTIONS.values() or kind not in dataset.dims:
        return {}
    # The groups that a user's mapping defines, each with the name that it gives, or with its label.
    own: Names = json.loads(dataset.attrs.get("given_names", "{}")).get(kind, {})
    given = {label: name for label, name in own.items() if name != label}
    # Without shares, a region called WA may be Western Australia.
    groups = LabelLookup(dataset).groups(kind) if kind != "region" or "state_share" in dataset else {}
    pieces = json.loads(dataset.attrs.get("pieces", "{}")).get(kind, {})
    split_out = {label for old, new in pieces.items() for label in new if label != old}
    # Older results of a user's mapping do not tell a remainder from a group that happens to have a shipped label.
    is_shipped = dataset.attrs.get("aggregation") in AGGREGATIONS
    knows_own = is_shipped or "given_names" in dataset.attrs
    aggregations = [dataset.attrs["aggregation"]] if is_shipped else AGGREGATIONS
    names, remainders = dict(given), {}
    for label, held in groups.items():
        members = set(held)
        is_borrowed = is_shipped and label not in split_out and label not in shipped_groups(aggregations[0])[kind]
        whole = _whole(
            kind, label, {each.partition(" ")[0] for each in held}, ["paper"] if is_borrowed else aggregations
        )
        if label in own and label in pieces:
            names.setdefault(label, _ALWAYS.get(kind, {}).get(label, label))
            remainders[label] = pieces[label]
        elif label in given:
            continue
        elif whole and whole[1] == members:
            names[label] = whole[0]
        elif label in split_out:
            names[label] = _by_members(kind, held)
        elif label.isdecimal() and kind == "region" and len(held) == 1 and held[0][3:] in all_counties():
            names[label] = f"{all_counties()[held[0][3:]].name}, {held[0][:2]}"
        elif whole and knows_own and label not in own:
            names[label] = whole[0]
            remainders[label] = pieces.get(label) or _holders(whole[1], groups)
    for label, holders in remainders.items():
        taken = [each for each in holders if each != label]
        if len(taken) <= _MOST_LISTED and not remainders.keys() & taken:
            names[label] += f" (without {' and '.join(names.get(each, each) for each in taken)})"
        elif not names[label].startswith("Rest of"):
            names[label] += " (remainder)"
    return names


def _holders(members: set[str], groups: Groups) -> list[str]:
    return [label for label, held in groups.items() if any(each.partition(" ")[0] in members for each in held)]


def _whole(kind: str, label: str, members: set[str], aggregations: Sequence[str]) -> tuple[str, set[str]] | None:
    """The name and members of the smallest thing that has these members and this label: a shipped group, or a code."""
    found = [
        (_shipped_names(aggregation, kind).get(label) or _by_members(kind, codes), set(codes))
        for aggregation in aggregations
        if (codes := shipped_groups(aggregation)[kind].get(label, ())) and members <= set(codes)
    ]
    if not found and members <= set(codes := official_members()[kind].select(label)) and members:
        return _by_members(kind, codes), set(codes)
    return min(found, key=lambda each: len(each[1]), default=None)


@cache
def _shipped_names(aggregation: str, kind: str) -> Names:
    section = next(section for section, dim in SECTIONS.items() if dim == kind)
    return dict(read_toml(DATA / "mappings" / f"{aggregation}.toml").get("names", {}).get(section, {}))


def _by_members(kind: str, codes: Sequence[str]) -> str:
    official = _official(kind)
    if name := official.get(frozenset(codes)):
        return name
    first, *others = (official.get(frozenset([code]), code) for code in codes)
    return f"{first}; {others[0]}" if len(others) == 1 else f"{first} and {len(others)} others"


@cache
def _official(kind: str) -> Mapping[frozenset[str], str]:
    """The name of each set of members that has one."""
    members = official_members()[kind]
    if kind == "occupation":
        return {frozenset([code]): title.capitalize() for code, title in MAJOR_GROUPS.items()}
    names = {frozenset([code]): name for name, code in reversed(members.names.items())}
    if kind == "industry":
        for start, name in _NAICS_GROUPS.items():
            names[frozenset(code for code in members.codes if code.startswith(start))] = name
        summaries: Mapping[str, str] = members.summary  # type: ignore[attr-defined]
        for summary, name in SUMMARY_NAMES.items():
            names[frozenset(code for code in members.codes if summaries[code] == summary)] = name
    return names


def _partners(dataset: xr.Dataset) -> Names:
    """The EU is a remainder if a member is a partner of its own."""
    groups = json.loads(dataset.attrs.get("partner_members", "{}"))
    apart = (each for label, held in groups.items() if label != "EU" for each in held)
    if "EU" in groups and any(each == OTHER_EU or countries_named(each) & EU for each in apart):
        return {"EU": "Rest of the European Union"}
    return {}
