"""Splitting the industries and states that a scenario names out of the groups that hold them."""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import xarray as xr

from usage_term.database.grouping.aggregation import Aggregation, Groups
from usage_term.database.grouping.members import Members
from usage_term.errors import InputError, label_key, short_list

_MOST_UNKNOWN = 100  # A table of wrong industries will be refused, and need not be read to its end.


class Named(NamedTuple):
    """One label, code or name, or a list of them, that a scenario gives for "industry" or "region"."""

    dim: str
    words: tuple[str, ...]


@dataclass(frozen=True)
class Split:
    """An aggregation after splitting. `pieces` has, by dimension, the groups that each split group became."""

    aggregation: Aggregation
    pieces: dict[str, dict[str, list[str]]]
    notes: list[str]

    def recorded_in(self, database: xr.Dataset) -> xr.Dataset:
        """With the attribute `pieces`, by which an old label finds all its members, and `notes`, which runs repeat."""
        if not self.notes:
            return database
        notes = [*database.attrs.get("notes", "").splitlines(), *self.notes]
        return database.assign_attrs(pieces=json.dumps(self.pieces), notes="\n".join(notes))


def _note(old: str, new: Groups, members: Members, aggregation: str) -> str:
    def described(label: str, codes: Sequence[str]) -> str:
        return members.describe(codes[0]) if len(codes) == 1 else f"{label} ({len(codes)} industries)"

    taken = short_list([described(label, codes) for label, codes in new.items() if label != old], 12)
    if old not in new:
        return f'The run splits {old} of aggregation "{aggregation}" into {taken}, which the scenario names.'
    return (
        f'The run splits {taken}, which the scenario names, out of {old} in aggregation "{aggregation}". In the '
        f"results {old} is what is left; in the scenario it is still the whole group."
    )


def split_out(
    aggregation: Aggregation, named: Collection[Named], members: Mapping[str, Members], divided: Collection[str] = ()
) -> Split:
    """Divide groups until every code or name in `named` stands for whole groups. The others stay as they are.

    A word that is a label, or that names nothing, is passed over: `LabelLookup` reads or refuses it, with its place.
    So are the states in `divided`, whose counties are in several regions.
    """
    groups, pieces, notes = {}, {}, []
    for dim in ("industry", "region"):
        old = aggregation.groups[dim]
        wanted = _wanted([words for kind, words in named if kind == dim], members[dim], old)
        wanted = {codes: label for codes, label in wanted.items() if codes.isdisjoint(divided)}
        taken = set(map(label_key, old))
        new = {label: _pieces(label, codes, wanted, members[dim], taken) for label, codes in old.items()}
        groups[dim] = {label: codes for each in new.values() for label, codes in each.items()}
        if changed := {label: list(each) for label, each in new.items() if len(each) > 1}:
            pieces[dim] = changed
            notes += [_note(label, new[label], members[dim], aggregation.name) for label in changed]
    return Split(replace(aggregation, industries=groups["industry"], regions=groups["region"]), pieces, notes)


def with_borrowed_groups(
    aggregation: Aggregation, named: Collection[Named], industries: Members, other: Groups
) -> tuple[Aggregation, list[str]]:
    """Give a group of the `other` aggregation's a place of its own, if the scenario names it. Also gives notes.

    Its members may come from several groups. If the scenario names one of those too, or any of its own members,
    that name would no longer mean all that it did. Then nothing is moved, and `LabelLookup` refuses the label.
    """
    groups, notes = dict(aggregation.industries), []
    lists = [words for dim, words in named if dim == "industry"]
    typed = {label_key(word) for words in lists for word in words}
    for label, codes in other.items():
        if label_key(label) not in typed or label_key(label) in map(label_key, groups):
            continue
        donors = [name for name, held in groups.items() if not set(codes).isdisjoint(held)]
        by_code = _wanted(lists, industries, groups)
        if typed.isdisjoint(map(label_key, donors)) and all(each.isdisjoint(codes) for each in by_code):
            left = {name: [code for code in held if code not in codes] for name, held in groups.items()}
            groups = {name: held for name, held in left.items() if held} | {label: list(codes)}
            smaller = [name for name in donors if name in groups]
            notes.append(
                f'Aggregation "{aggregation.name}" has no {label}, so the run makes that group as "paper" has it, from '
                f"{short_list(donors, 8)}." + f" {' and '.join(smaller)} then hold only what is left." * bool(smaller)
            )
    return replace(aggregation, industries=groups), notes


def _wanted(lists: Iterable[Sequence[str]], members: Members, groups: Groups) -> dict[frozenset[str], str]:
    """Each set of members that is named, the smallest first, with the word for it."""
    labels = set(map(label_key, groups))
    found, unknown = [], 0
    for word, beside in ((word, words) for words in lists for word in words if label_key(word) not in labels):
        try:
            codes = members.read(word, beside, "")[0]
        except InputError:
            codes = []
        if codes:
            found.append((len(codes), word, frozenset(codes)))
        elif members.kind == "industry" and (unknown := unknown + 1) > _MOST_UNKNOWN:
            break
    wanted: dict[frozenset[str], str] = {}
    for _, word, members_named in sorted(found, key=lambda each: each[:2]):
        wanted.setdefault(members_named, word)
    return wanted


def _pieces(
    label: str, codes: Sequence[str], wanted: Mapping[frozenset[str], str], members: Members, taken: set[str]
) -> Groups:
    """What is left of the group, then its named parts. New labels are added to `taken`."""
    cutting = [each for each in wanted if not each.isdisjoint(codes) and not each.issuperset(codes)]
    parts: dict[tuple[frozenset[str], ...], list[str]] = {}
    for code in codes:
        parts.setdefault(tuple(each for each in cutting if code in each), []).append(code)
    pieces = {label: parts.pop(())} if () in parts else {}
    for (narrowest, *_), own in parts.items():
        # A piece bears a code only if it is all that the code means.
        if len(own) == 1:
            name = members.published(own[0])
        else:
            name = wanted[narrowest] if narrowest == set(own) else f"{wanted[narrowest]}_{label}"
        while label_key(name) in taken:
            name += "_part"
        taken.add(label_key(name))
        pieces[name] = own
    return pieces
