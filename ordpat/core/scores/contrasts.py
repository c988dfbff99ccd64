"""The space of contrasts, the range of I - P, in a sparse orthonormal basis."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from ordpat._typing import Array, SparseRows
from ordpat.core.jit import compiled
from ordpat.core.partitions import Partition, class_index
from ordpat.core.patterns import pattern_index, rank_vectors, state_table
from ordpat.core.scores.table import Columns, ScoreTable
from ordpat.core.sparse import as_rows, combine_rows
from ordpat.core.tolerances import NO_DIRECTION


class ContrastSpace:
    """A basis H with H H' = I - P, and the tables that follow from it."""

    def __init__(self, partition: Partition) -> None:
        self.order = partition.order
        self.table = state_table(partition.order)
        self.class_of = class_index(partition).copy()
        self.class_sizes = np.bincount(self.class_of)
        self.basis = _haar_basis(self.class_of)
        self.width: int = self.basis.shape[1]
        self._basis_rows = as_rows(self.basis)
        centred = Columns(self.table.share_rows, self.class_of, 1 / self.class_sizes)
        self.scores = ScoreTable.of(self.order, self.basis, centred)

    def coordinates(self, by_pattern: Array) -> Array:
        return combine_rows(by_pattern, self._basis_rows, self.width)

    def class_means(self, by_pattern: Array) -> Array:
        """P applied to each row."""
        means = by_pattern @ self._membership / self.class_sizes
        return means[:, self.class_of]

    def pattern_variances(self, covariances: Array) -> Array:
        """The diagonal of H M H' for each matrix M."""
        out = np.zeros((len(covariances), self.table.npatterns))
        _quadratic_forms(covariances, self._basis_rows, out)
        return np.maximum(out, 0)

    @cached_property
    def _membership(self) -> sparse.csr_array:
        return _indicator(self.class_of)

    @cached_property
    def constrained_directions(self) -> Array:
        """Orthonormal contrasts that the overlap of patterns keeps at zero, whatever the series.

        Each pattern of order d - 1 is a prefix as often as a suffix. Only contrasts that *are*
        combinations of these balance equations go: for a custom partition, demanding orthogonality
        to all of them would remove directions that can vary.
        """
        ranks = rank_vectors(self.order)
        balance = _indicator(pattern_index(ranks[:, :-1])) - _indicator(pattern_index(ranks[:, 1:]))
        by_class = self._membership.T @ balance
        size, combinations = np.linalg.eigh((by_class.T @ by_class).toarray())
        constrained = (self.basis.T @ balance) @ combinations[:, size < NO_DIRECTION]
        directions, size, _ = np.linalg.svd(constrained, full_matrices=False)
        return directions[:, size > NO_DIRECTION]


@lru_cache(maxsize=32)
def contrast_space(partition: Partition) -> ContrastSpace:
    return ContrastSpace(partition)


def _indicator(keys: Array) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(keys)), (np.arange(len(keys)), keys)))


def _halvings(members: Array) -> Iterator[tuple[Array, Array]]:
    if len(members) > 1:
        left, right = np.array_split(members, 2)
        yield left, right
        yield from _halvings(left)
        yield from _halvings(right)


def _haar_basis(class_of: Array) -> sparse.csr_array:
    """Contrast the halves of each class, recursively: a pattern enters few columns."""
    classes = np.split(np.argsort(class_of, kind="stable"), np.cumsum(np.bincount(class_of))[:-1])
    patterns, values = [], []
    for left, right in (halves for members in classes for halves in _halvings(members)):
        column = np.repeat([len(right), -len(left)], [len(left), len(right)])
        patterns.append(np.concatenate([left, right]))
        values.append(column / np.linalg.norm(column))
    columns = np.repeat(np.arange(len(values)), [len(column) for column in values])
    return sparse.csr_array(
        (np.concatenate(values), (np.concatenate(patterns), columns)),
        shape=(len(class_of), len(values)),
    )


@compiled
def _quadratic_forms(matrices: Array, rows: SparseRows, out: Array) -> None:
    indptr, indices, data = rows
    for series in range(out.shape[0]):
        for row in range(out.shape[1]):
            for a in range(indptr[row], indptr[row + 1]):
                for b in range(indptr[row], indptr[row + 1]):
                    out[series, row] += data[a] * data[b] * matrices[series, indices[a], indices[b]]
