"""The one way from what a user types for an industry, place or occupation to the labels of a database or of results."""

import json
import logging
from collections.abc import Mapping, Sequence
from functools import cached_property

import xarray as xr

from usage_term.database.counties.estimates import load_counties
from usage_term.database.counties.membership import counties_in, county_notes, is_below_state
from usage_term.database.grouping.aggregation import Groups
from usage_term.database.grouping.listing import listed_groups
from usage_term.database.grouping.members import Members, Occupations
from usage_term.database.grouping.searching import advice
from usage_term.database.grouping.vocabulary import official_members, shipped_groups
from usage_term.database.partners.grouping import partner_members, partners_named
from usage_term.database.schema import labels_of
from usage_term.database.shipped import AGGREGATIONS
from usage_term.errors import InputError, find_label, label_key, short_list, suggestion

log = logging.getLogger(__name__)

# The dimension whose labels each dimension has.
KINDS = {
    **dict.fromkeys(("industry", "good"), "industry"),
    **dict.fromkeys(("region", "origin", "destination"), "region"),
    **dict.fromkeys(("occupation", "from_occupation"), "occupation"),
}
_SHARES = {"region": "state_share", "occupation": "occupation_share"}
WHOLE = 1 - 1e-6  # A share, allowing for HAR's single precision


class LabelLookup:
    """A word is a label, or else an official code or name whose members are exactly those of some groups.

    `notes` collects what a user should hear about how words were read.
    """

    def __init__(self, dataset: xr.Dataset, groups: Mapping[str, Groups] | None = None) -> None:
        """`dataset` is a database or results. Its `groups`, unless given, are worked out if a word is not a label."""
        self._dataset = dataset
        self._pieces: dict[str, dict[str, list[str]]] = json.loads(dataset.attrs.get("pieces", "{}"))
        self._found: dict[tuple[str, tuple[str, ...], tuple[str, ...]], list[int]] = {}
        self._groups = dict(groups or {})
        self._own_labels: dict[str, list[str]] = {}
        self._partners: dict[str, list[str]] = {}
        self.notes: list[str] = []

    def find(self, dim: str, words: Sequence[str], labels: Sequence[str], place: str, within: str = "") -> list[int]:
        """Positions in `labels`, those of the dimension `dim`: in the order of the words, and each once.

        A dimension that is none of `KINDS` has its labels alone, and an error says that they are `within` this.
        """
        if dim == "partner" and "partner_members" in self._dataset.attrs:
            words = self.partners(words, place)
        if dim not in KINDS:
            return list(dict.fromkeys(find_label(word, labels, dim, place, within) for word in words))
        if (key := (dim, tuple(words), tuple(labels))) not in self._found:
            found = dict.fromkeys(label for word in words for label in self._labels(dim, word, words, labels, place))
            self._found[key] = [find_label(label, labels, dim, place) for label in found]
        return self._found[key]

    def partners(self, words: Sequence[str], place: str) -> list[str]:
        """The labels that make up these countries and blocs."""
        if "partner" not in self._dataset.dims:
            raise InputError(
                f"{place}: this database has no trade by partner, so leave partner out. docs/tariffs.md says which "
                "databases have partners, and how to add them to your own."
            )
        for word in words:
            if word not in self._partners:
                self._partners[word] = partners_named(word, partner_members(self._dataset), place)
        return [label for word in words for label in self._partners[word]]

    def labels(self, dim: str) -> list[str]:
        """The data's own labels of one of `KINDS`."""
        if (kind := KINDS[dim]) not in self._own_labels:
            self._own_labels[kind] = labels_of(self._dataset, kind)
        return self._own_labels[kind]

    def find_one(self, dim: str, word: str, labels: Sequence[str], place: str) -> int:
        first, *others = self.find(dim, [word], labels, place)
        if others:
            several = short_list([labels[position] for position in (first, *others)], 8)
            raise InputError(f'{place}: "{word}" stands for {several} here. Name one of them.')
        return first

    def holder_of_detailed_occupation(self, word: str, place: str) -> str:
        """For a detailed SOC code, the label of the occupation that holds it, with a note. Any other word stays."""
        members, labels = official_members()["occupation"], labels_of(self._dataset, "occupation")
        assert isinstance(members, Occupations)
        if word in labels or members.select(word) or not (major := members.major_group(word)):
            return word
        holders = [label for label, codes in self.groups("occupation").items() if major in codes]
        if len(holders) != 1:
            return word
        self._note(f"{place}: {members.why_unknown(word)} It is read as all of {holders[0]}.")
        return holders[0]

    def log_notes(self) -> None:
        for note in self.notes:
            log.warning(f"Note: {note}")

    def groups(self, kind: str) -> Groups:
        """Each label's members, or none if the data does not say. A county is "IN 18039", and a state "IN"."""
        if kind not in self._groups:
            self._groups[kind] = self._industries() if kind == "industry" else self._from_shares(kind)
        return self._groups[kind]

    @cached_property
    def _within(self) -> str:
        aggregation = self._dataset.attrs.get("aggregation")
        return f'aggregation "{aggregation}"' if aggregation else "the database"

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _labels(self, dim: str, word: str, beside: Sequence[str], labels: Sequence[str], place: str) -> Sequence[str]:
        kind = KINDS[dim]
        pieces = self._pieces.get(kind, {})
        for label in [word] if word in labels else [*labels, *pieces]:
            if label_key(label) == label_key(word) and not self._was_split_out_by(word, label, kind):
                return pieces.get(label, [label])
        groups = self.groups(kind)
        members = official_members()[kind] if groups else Members(kind, labels)
        members.require_one_meaning(word, None, place)
        codes, notes = members.read(word, beside, place)
        if not groups and codes:
            return codes
        if kind == "region" and groups and not codes and is_below_state(word):
            counties = load_counties()
            inside = counties_in(word, counties, place)[1]
            wanted = set(map("{} {}".format, counties.state.values[inside], counties.county.values[inside]))
            groups, notes = _by_county(groups), [note.removesuffix(".") for note in county_notes([word], counties)]
        else:
            wanted = {each for group in groups.values() for each in group if each.partition(" ")[0] in codes}
        holders = [label for label, group in groups.items() if not wanted.isdisjoint(group)]
        unknown = f'{place}: no {dim} "{word}" in {self._within}.'
        if not holders:
            hint = suggestion(word, labels) if codes else advice(word, members, labels, groups)
            raise InputError(f"{unknown} {hint}{_in_other_aggregations(word) if kind == 'industry' and groups else ''}")
        if wider := [label for label in holders if not wanted.issuperset(groups[label])]:
            what = members.describe(codes[0]) if len(codes) == 1 else "It"
            raise InputError(
                f"{unknown} {what} is grouped with others in {short_list(wider, 8)}. Name the whole group, or give it "
                "a group of its own in a mapping."
            )
        for note in notes:
            self._note(f"{place}: {note}.")
        return holders

    def _was_split_out_by(self, word: str, label: str, kind: str) -> bool:
        """Such a label is still read as the code that made it, so that the code's notes and refusals apply."""
        is_piece = any(label in new and label != old for old, new in self._pieces.get(kind, {}).items())
        return is_piece and bool(official_members()[kind].select(word))

    def _industries(self) -> Groups:
        members, name = official_members()["industry"], self._dataset.attrs.get("aggregation")
        groups: Groups = listed_groups(self._dataset.attrs.get("members", ""), "industry")
        if not groups and name in AGGREGATIONS:
            groups = shipped_groups(name)["industry"]
        stored = {members.published(code): code for code in members.codes}
        groups = {label: [stored.get(code, code) for code in codes] for label, codes in groups.items()}
        # The record is of no use if it lists a user's own labels, or if the labels were edited since.
        is_current = set(groups) == set(map(str, self._dataset.coords.get("industry", xr.DataArray([])).values))
        return groups if is_current and {code for each in groups.values() for code in each} <= {*members.codes} else {}

    def _from_shares(self, kind: str) -> Groups:
        if _SHARES[kind] not in self._dataset:
            return self._states_by_label() if kind == "region" and kind in self._dataset.coords else {}
        shares = self._dataset[_SHARES[kind]].transpose(..., kind)
        counties = listed_groups(self._dataset.attrs.get("members", ""), "counties")
        states = official_members()["region"]
        groups, codes = {}, labels_of(self._dataset, str(shares.dims[0]))
        for label, column in zip(labels_of(self._dataset, kind), shares.values.T.tolist(), strict=True):
            held = dict(zip(codes, column, strict=True))
            listed = [f"{states.select(county[:2])[0]} {county}" for county in counties.get(label, [])]
            parts = (
                listed if kind == "region" and listed else [f"{code} part" for code in held if 0 < held[code] < WHOLE]
            )
            groups[label] = [code for code in held if held[code] >= WHOLE] + parts
        return groups

    def _states_by_label(self) -> Groups:
        """In a database that does not say where its regions are, a label that names a state stands for that state."""
        states, labels = official_members()["region"], labels_of(self._dataset, "region")
        named = {label: states.select(label) for label in labels if not label.isdecimal()}
        return {label: codes for label, codes in named.items() if codes}


def _in_other_aggregations(word: str) -> str:
    """A label copied from another scenario is of no use here, but its codes are."""
    for name in AGGREGATIONS:
        for label, codes in shipped_groups(name)["industry"].items():
            if label_key(label) == label_key(word):
                published = short_list([official_members()["industry"].published(code) for code in codes], 9)
                return f' In aggregation "{name}" it is {published}: such codes work in any aggregation.'
    return ""


def _by_county(groups: Groups) -> Groups:
    counties = load_counties()
    of_state: dict[str, list[str]] = {}
    for state, county in zip(labels_of(counties, "state"), labels_of(counties, "county"), strict=True):
        of_state.setdefault(state, []).append(f"{state} {county}")
    return {label: [part for each in group for part in of_state.get(each, [each])] for label, group in groups.items()}
