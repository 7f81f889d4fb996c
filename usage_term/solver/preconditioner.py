"""Approximate inverses of the Jacobian: each block on its own, plus the border that joins them."""

from collections.abc import Callable
from typing import cast

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.sparse.linalg import splu

from usage_term.arrays import Array

LARGEST_CELL = 200  # Unknowns
FAINT = 0.01
THINNED_FROM = 100_000  # Entries. With fewer, the steps that it adds cost more than it saves.
INVERTED_UP_TO = 500  # Unknowns of a border. A larger one is factorized.


class BorderedCells:
    """Inverts many small cells, such as one industry in one region, and solves exactly for the border. That is cell -1.

    Rows and columns beyond those that have a cell join the border, and are not seen from outside.
    Entries that link one cell to another are dropped. Raises RuntimeError if what is left is singular.
    """

    def __init__(
        self, jacobian: sparse.csr_array, row_cells: NDArray[np.int64], column_cells: NDArray[np.int64]
    ) -> None:
        self._size, extra = len(row_cells), np.full(jacobian.shape[0] - len(row_cells), -1)
        row_cells, column_cells = np.concatenate([row_cells, extra]), np.concatenate([column_cells, extra])
        cell = np.repeat(row_cells, np.diff(jacobian.indptr))
        entries = jacobian.data * ((cell == column_cells[jacobian.indices]) & (cell >= 0))
        within = sparse.csr_array((entries, jacobian.indices, jacobian.indptr), jacobian.shape, copy=True)
        within.eliminate_zeros()
        # A swap can leave a cell with a spare row or column, which joins the border.
        partner = maximum_bipartite_matching(within, perm_type="column")
        rows = np.flatnonzero(partner >= 0)
        self._border_rows = np.flatnonzero(partner < 0)
        self._border_columns = np.setdiff1d(np.arange(len(partner)), partner[rows], assume_unique=True)
        self._inverse = _inverse_by_cell(within, rows, partner[rows], row_cells[rows])
        border, side = jacobian[self._border_rows], jacobian[:, self._border_columns]
        self._bottom, self._side = border, self._inverse @ side
        corner = border[:, self._border_columns] - border @ self._side
        self._corner = _solver_for(corner)
        self._inverse, self._side = _thinned(self._inverse), _thinned(self._side)

    def __call__(self, right_side: Array) -> Array:
        right_side = np.concatenate([right_side, np.zeros(self._inverse.shape[0] - self._size)])
        solution: Array = self._inverse @ right_side
        border = self._corner(right_side[self._border_rows] - self._bottom @ solution)
        solution -= self._side @ border
        solution[self._border_columns] = border
        return solution[: self._size]


def _thinned(matrix: sparse.csr_array) -> sparse.csr_array:
    """Without the entries that are faint beside the largest in both their row and their column."""
    if matrix.nnz < THINNED_FROM:
        return matrix
    sizes, rows = np.abs(matrix.data), np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    in_row, in_column = np.zeros(matrix.shape[0]), np.zeros(matrix.shape[1])
    np.maximum.at(in_row, rows, sizes)
    np.maximum.at(in_column, matrix.indices, sizes)
    matrix.data[sizes < FAINT * np.minimum(in_row[rows], in_column[matrix.indices])] = 0
    matrix.eliminate_zeros()
    return matrix


def _solver_for(matrix: sparse.csr_array) -> Callable[[Array], Array]:
    if matrix.shape[0] > INVERTED_UP_TO:
        return cast(Callable[[Array], Array], splu(matrix.tocsc()).solve)
    return _inverted(matrix.toarray(), "The border").dot


def _inverted(matrices: Array, what: str) -> Array:
    try:
        return np.asarray(np.linalg.inv(matrices))
    except np.linalg.LinAlgError as error:
        raise RuntimeError(f"{what} is singular") from error


def _inverse_by_cell(
    within: sparse.csr_array, rows: NDArray[np.int64], columns: NDArray[np.int64], cells: NDArray[np.int64]
) -> sparse.csr_array:
    """The inverse of these rows and columns, in their places. Cells of one size are inverted as a batch."""
    sizes = np.bincount(cells)[cells]
    if not len(rows) or sizes.max() > LARGEST_CELL:
        raise RuntimeError("There are no small cells")
    order = np.argsort(cells, kind="stable")
    parts = []
    for size in np.unique(sizes):
        chosen = order[sizes[order] == size]
        entries = within[rows[chosen]][:, columns[chosen]].tocoo()
        blocks = np.zeros((len(chosen), size))
        blocks[entries.row, entries.col % size] = entries.data
        inverses = _inverted(blocks.reshape(-1, size, size), "A cell")
        cell, row, column = np.nonzero(np.abs(inverses) > 1e-12)
        parts.append(
            (inverses[cell, row, column], columns[chosen][cell * size + row], rows[chosen][cell * size + column])
        )
    values, to, source = map(np.concatenate, zip(*parts, strict=True))
    return sparse.csr_array((values, (to.astype(np.int32), source.astype(np.int32))), within.shape[::-1])


class BorderedBlocks:
    """Drops the entries that link one block to another, and solves the rest exactly. Group -1 is the border.

    Entries of a block below `negligible` times their row's largest are dropped too, which keeps its factors sparse.
    Raises RuntimeError if what is left is singular.
    """

    def __init__(
        self,
        jacobian: sparse.csr_array,
        row_groups: NDArray[np.int64],
        column_groups: NDArray[np.int64],
        negligible: float,
    ) -> None:
        lengths = np.diff(jacobian.indptr)
        group = np.repeat(row_groups, lengths)
        entries = jacobian.data * ((group == column_groups[jacobian.indices]) & (group >= 0))
        blocks = sparse.csr_array((entries, jacobian.indices, jacobian.indptr), jacobian.shape, copy=True)
        blocks.data[np.abs(entries) < negligible * np.repeat(abs(blocks).max(axis=1).toarray(), lengths)] = 0
        blocks.eliminate_zeros()
        # A swap can leave a block with a spare row or column, which joins the border.
        partner = maximum_bipartite_matching(blocks, perm_type="column")
        self._rows, self._columns = np.flatnonzero(partner >= 0), partner[partner >= 0]
        self._border_rows = np.flatnonzero(partner < 0)
        self._border_columns = np.setdiff1d(np.arange(len(partner)), self._columns)
        self._blocks = splu(blocks[self._rows][:, self._columns].tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
        border = jacobian[self._border_rows]
        self._bottom = border[:, self._columns]
        self._side = self._blocks.solve(jacobian[:, self._border_columns][self._rows].toarray())
        self._corner = _inverted(border[:, self._border_columns].toarray() - self._bottom @ self._side, "The border")

    def __call__(self, right_side: Array) -> Array:
        inner = self._blocks.solve(right_side[self._rows])
        border = self._corner @ (right_side[self._border_rows] - self._bottom @ inner)
        solution = np.empty_like(right_side)
        solution[self._columns] = inner - self._side @ border
        solution[self._border_columns] = border
        return solution
