"""The Jacobian as sparse matrices joined by dense links.

A link is a batch of matrices, such as each region's input-output table. It takes the changes in its source to further
columns, which the equations and later links use beside the unknowns. Without links, the Jacobian is one sparse matrix.
"""

from collections.abc import Callable, Collection, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from usage_term.arrays import Array, ratio
from usage_term.solver import program
from usage_term.solver.contraction import squeezing
from usage_term.solver.derivatives import Derivatives, Link
from usage_term.solver.graph import Graph, Values
from usage_term.solver.nodes import CONSTANT, Cells, Node
from usage_term.solver.program import Program
from usage_term.threads import side_by_side

# Entries of a link. Rounding these changes a step in its seventh digit, which the next step corrects.
SINGLE_PRECISION_FROM = 20_000
MOST_POOLS = 1_000  # Of one link. With more, solving for them would cost more than it saves.

Numbers = NDArray[np.int64]


class _Layout:
    """A link's weights as an array of batch x out x in, and where it stands among the rows and columns."""

    def __init__(self, graph: Graph, link: Link, first_row: int, first_column: int) -> None:
        self.link, self._graph = link, graph
        self._batch, self._out = sorted(link.source.axes - {link.axis}), sorted(link.axes - link.source.axes)
        self.shape = (graph.size(self._batch), graph.size(self._out), graph.size([link.axis]))
        self.rows = slice(first_row, first_row + self.shape[0] * self.shape[2])
        self.columns = slice(first_column, first_column + self.shape[0] * self.shape[1])
        self.has_diagonal = [graph.members(axis) for axis in self._out] == [graph.members(link.axis)]
        self._type = np.float32 if np.prod(self.shape) >= SINGLE_PRECISION_FROM else np.float64
        self.is_whole = link.weights.axes == link.axes | {link.axis}

    def row_numbers(self) -> Numbers:
        return self._in_graph(np.arange(self.rows.start, self.rows.stop), [*self._batch, self.link.axis])

    def column_numbers(self) -> Numbers:
        return self._in_graph(np.arange(self.columns.start, self.columns.stop), [*self._batch, *self._out])

    def empty(self, sliced_axis: int) -> NDArray[Any]:
        """In the graph's layout, but laid out in memory as `weights` needs, and so that slices are quick to write."""
        inner = [self.link.axis, *self._out] if sliced_axis == self.link.axis else [*self._out, self.link.axis]
        return self._in_graph(np.empty(self.shape, self._type), [*self._batch, *inner])

    def weights(self, value: Any) -> NDArray[Any]:
        axes = [*self._batch, *self._out, self.link.axis]
        whole = np.broadcast_to(value, self._graph.shape(axes))[squeezing(axes)]
        ordered = whole.transpose([sorted(axes).index(axis) for axis in axes])
        is_from_empty = ordered.dtype == np.float32
        return (ordered if is_from_empty else np.ascontiguousarray(ordered, self._type)).reshape(self.shape)

    def _in_graph(self, array: NDArray[Any], axes: list[int]) -> NDArray[Any]:
        shaped = array.reshape([self._graph.size([axis]) for axis in axes])
        return shaped.transpose(np.argsort(axes)).reshape(self._graph.shape(axes))


@dataclass(frozen=True)
class Jacobian:
    """`direct` has the equations' rows. Each stage has the rows of some links' sources, and those links."""

    direct: sparse.csr_array
    stages: list[tuple[sparse.csr_array, list[tuple[_Layout, NDArray[Any]]]]]
    size: int

    def __call__(self, vector: Array) -> Array:
        columns = np.empty(self.direct.shape[1])
        columns[: self.size] = vector
        for matrix, links in self.stages:
            sources = matrix @ columns
            if self.dense_entries < 2 * program.TWO_THREADS_FROM:
                _follow(links, sources, columns)
            else:
                by_size = sorted(links, key=lambda link: link[1].size)
                side_by_side(*(partial(_follow, by_size[half::2], sources, columns) for half in (0, 1)))
        return np.asarray(self.direct @ columns)

    def is_finite(self) -> bool:
        with np.errstate(all="ignore"):
            return bool(np.isfinite(self(np.ones(self.size))).all())

    @cached_property
    def dense_entries(self) -> int:
        return sum(weights.size for _, links in self.stages for _, weights in links)

    def written_out(self, negligible: float) -> sparse.csr_array:
        """As one matrix, without the links' weights that are below `negligible` times the largest in their row."""
        columns = sparse.eye_array(self.size, format="csr")
        for matrix, links in self.stages:
            sources = matrix[:, : columns.shape[0]] @ columns
            parts = [_as_sparse(weights, negligible) @ sources[layout.rows] for layout, weights in links]
            columns = sparse.vstack([columns, *parts], format="csr")
        return sparse.csr_array(self.direct @ columns)

    def pooled(self) -> sparse.csr_array:
        """A sparse likeness, in which each matrix of a link is its diagonal plus one pool that all draw on.

        For trade between regions, that is one national market for each good. The pools are further unknowns and
        equations, which come last.
        """
        size = self.size + sum(
            len(weights) for _, links in self.stages for _, weights in links if len(weights) <= MOST_POOLS
        )
        columns, pools, first = sparse.eye_array(self.size, size, format="csr"), [], self.size
        for matrix, links in self.stages:
            sources, parts = matrix[:, : columns.shape[0]] @ columns, []
            for layout, weights in links:
                source, count = sources[layout.rows], len(weights)
                own, drawn, given = _diagonal_and_pool(weights, layout.has_diagonal)
                part = sparse.csr_array((drawn.size, size))
                if layout.has_diagonal:
                    part = sparse.diags_array(own.ravel(), format="csr") @ source
                if count <= MOST_POOLS:
                    pool, first = sparse.eye_array(count, size, k=first, format="csr"), first + count
                    part = part + _as_sparse(drawn[:, :, None], 0.0) @ pool
                    pools.append(pool - _as_sparse(given[:, None, :], 0.0) @ source)
                parts.append(part)
            columns = sparse.vstack([columns, *parts], format="csr")
        return sparse.csr_array(sparse.vstack([self.direct @ columns, *pools], format="csr"))


def _follow(links: list[tuple[_Layout, NDArray[Any]]], sources: Array, columns: Array) -> None:
    for layout, weights in links:
        source = sources[layout.rows].astype(weights.dtype, copy=False).reshape(len(weights), -1, 1)
        columns[layout.columns] = np.matmul(weights, source).ravel()


def _diagonal_and_pool(weights: NDArray[Any], has_diagonal: bool) -> tuple[Array, Array, Array]:
    """Each matrix as about diag(own) + drawn x given. It is exact for a change of the same size in every column."""
    diagonal = weights.diagonal(0, 1, 2).astype(float) if has_diagonal else np.zeros(1)
    given = np.ones(weights.shape[1], weights.dtype) @ weights - diagonal
    signs = np.where(given < 0, -1, 1).astype(weights.dtype)
    given = ratio(given, np.abs(given).sum(1, keepdims=True))
    drawn = whole = np.matmul(weights, signs[:, :, None])[:, :, 0].astype(float)
    if has_diagonal:
        drawn = (whole - diagonal * signs) / np.maximum(1 - np.abs(given), 0.5)
        diagonal = (whole - drawn) * signs
    return diagonal, drawn, given


def _as_sparse(weights: NDArray[Any], negligible: float) -> sparse.csr_array:
    batch, out, inner = weights.shape
    columns = np.arange(batch * inner, dtype=np.int32).reshape(batch, 1, inner)
    kept = np.abs(weights) > (negligible * np.abs(weights).max(2, keepdims=True) if negligible else 0)
    starts = np.concatenate([[0], kept.sum(2).cumsum()]).astype(np.int32)
    return sparse.csr_array(
        (weights[kept], np.broadcast_to(columns, weights.shape)[kept], starts), (batch * out, batch * inner)
    )


class Pattern:
    """Where the Jacobian can be other than zero, and which derivatives go there.

    `equations` has each residual with its row numbers. `known` are the nodes that come with the residuals.
    """

    def __init__(
        self, graph: Graph, equations: Sequence[tuple[Node, Numbers]], size: int, known: Collection[Node], linked: bool
    ) -> None:
        self._graph, self._size = graph, size
        slopes = Derivatives(graph, [node for node, _ in equations], linked)
        depths: dict[Link, int] = {}

        def depth(node: Node) -> int:
            """How many links in a row lead to it."""
            links = [each for each in slopes(node) if isinstance(each, Link)]
            for link in links:
                if link not in depths:
                    depths[link] = depth(link.source)
            return max((depths[link] + 1 for link in links), default=0)

        self._stages: list[list[_Layout]] = [[] for _ in range(max(depth(node) for node, _ in equations))]
        self._layouts: dict[Link, _Layout] = {}
        width = size
        for link in sorted(depths, key=depths.__getitem__):
            stage = self._stages[depths[link]]
            self._layouts[link] = layout = _Layout(graph, link, stage[-1].rows.stop if stage else 0, width)
            stage.append(layout)
            width = layout.columns.stop
        sources = [[(layout.link.source, layout.row_numbers()) for layout in stage] for stage in self._stages]
        self._matrices = [
            _Entries(
                [(rows, *term) for node, rows in each for term in slopes(node).items()],
                sum(rows.size for _, rows in each),
                width,
            )
            for each in (*sources, equations)
        ]
        self._slopes = {slope for matrix in self._matrices for _, _, slope in matrix.terms}
        self._program = Program(graph, [*self._slopes, *(link.weights for link in depths)], known, frugal=True)
        self._slopes_alone = Program(graph, self._slopes, known, frugal=True)
        self._stores = {
            link.weights: layout.empty
            for link, layout in self._layouts.items()
            if layout.is_whole and link.weights not in self._slopes
        }

    def on(self, graph: Graph) -> "Pattern":
        """A copy for a copy of its graph. It must be located again."""
        twin = copy(self)
        twin._graph, twin._matrices = graph, list(map(copy, self._matrices))
        return twin

    def locate(self, column_numbers: Callable[[Cells], Numbers], memory: list[Any], values: Values) -> None:
        """Keep the entries that are not zero at a point. `memory` has the known nodes there."""
        memory = self._graph.memory(memory)
        self._slopes_alone.run(memory, values)
        self._steady = {
            link: layout.weights(self._graph.constants[link.weights.slot])
            for link, layout in self._layouts.items()
            if link.weights.kind == CONSTANT
        }

        @cache
        def numbers(cells: Cells | Link) -> Numbers:
            return self._layouts[cells].column_numbers() if isinstance(cells, Link) else column_numbers(cells)

        for matrix in self._matrices:
            matrix.locate(numbers, memory)
        self.rows, self.columns, self.matrix = matrix.rows, matrix.columns, matrix.matrix

    def at(self, memory: list[Any], values: Values, scale: Array) -> Jacobian:
        """`scale` multiplies each unknown's column."""
        memory = self._graph.memory(memory)
        self._program.run(memory, values, self._stores)
        scale = np.concatenate([scale, np.ones(self._matrices[-1].shape[1] - self._size)])
        *sources, direct = (matrix.filled(memory, scale) for matrix in self._matrices)
        weights = partial(self._weights, memory=memory)
        stages = [[(layout, weights(layout)) for layout in stage] for stage in self._stages]
        return Jacobian(direct, list(zip(sources, stages, strict=True)), self._size)

    def _weights(self, layout: _Layout, memory: list[Any]) -> NDArray[Any]:
        link = layout.link
        return self._steady[link] if link in self._steady else layout.weights(memory[link.weights.slot])


class _Entries:
    """One sparse matrix. Each term is some row numbers, what the columns stand for, and the slope."""

    def __init__(self, terms: list[tuple[Numbers, Any, Node]], height: int, width: int) -> None:
        self.terms, self.shape = terms, (height, width)
        self._slots = list(dict.fromkeys(slope.slot for _, _, slope in terms))
        self._located: bytes | None = None  # Which values of the slopes were not zero

    def _slopes(self, memory: list[Any]) -> Array:
        """Their values, laid end to end."""
        return np.concatenate([np.zeros(0), *[memory[slot] for slot in self._slots]], axis=None)

    def locate(self, numbers: Callable[[Any], Numbers], memory: list[Any]) -> None:
        before, self._located = self._located, np.packbits(self._slopes(memory) != 0).tobytes()
        if before == self._located:
            return
        starts: dict[int, int] = {}  # Of each slope's values
        keys, places, count = [np.zeros(0, int)], [np.zeros(0, int)], 0
        for rows, cells, slope in self.terms:
            value = np.asarray(memory[slope.slot])
            if slope.slot not in starts:
                starts[slope.slot], count = count, count + value.size
            at = np.arange(starts[slope.slot], starts[slope.slot] + value.size).reshape(value.shape)
            key, at, kept = np.broadcast_arrays(
                rows * self.shape[1] + numbers(cells), at, (value != 0) & (numbers(cells) >= 0)
            )
            keys.append(key[kept])
            places.append(at[kept])
        key = np.concatenate(keys)
        order = np.argsort(key, kind="stable")
        key, place = key[order], np.concatenate(places)[order]
        is_first = np.diff(key, prepend=-1) > 0
        self._first = place[is_first]
        self._others, self._others_entry = place[~is_first], (is_first.cumsum() - 1)[~is_first]
        self.rows, self.columns = (part.astype(np.int32) for part in np.divmod(key[is_first], self.shape[1]))
        self._row_starts = np.searchsorted(self.rows, np.arange(self.shape[0] + 1)).astype(np.int32)

    def filled(self, memory: list[Any], scale: Array) -> sparse.csr_array:
        slopes = self._slopes(memory)
        entries = slopes.take(self._first)
        np.add.at(entries, self._others_entry, slopes.take(self._others))
        entries *= scale.take(self.columns)
        return self.matrix(entries)

    def matrix(self, entries: Array) -> sparse.csr_array:
        return sparse.csr_array((entries, self.columns, self._row_starts), shape=self.shape)
