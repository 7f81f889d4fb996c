"""What a graph of formulas is made of."""

from dataclasses import dataclass
from typing import Any, NamedTuple

CONSTANT, EXOGENOUS, UNKNOWN = range(3)
MANY_AXES = 3  # Operations with fewer are cheap as they are written.


class Cells(NamedTuple):
    """The cells of a component that a formula reads: for each index, an axis (below 0) or a fixed position."""

    name: str
    places: tuple[int, ...]

    @property
    def axes(self) -> list[int]:
        return [place for place in self.places if place < 0]


@dataclass(eq=False, slots=True)
class Node:
    slot: int
    operation: str
    operands: tuple["Node", ...]
    detail: Any
    axes: frozenset[int]
    kind: int
    rank: int  # For sorting. It follows from the formula alone, while slots are in the order of first use.
    function: Any = None
    positive: bool = False

    def equals(self, number: float) -> bool:
        return self.operation == "number" and self.detail == number
