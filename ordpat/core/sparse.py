"""Sparse matrices in the form that compiled loops take."""

from typing import Any

import numpy as np
from scipy import sparse

from ordpat._typing import Array, SparseRows
from ordpat.core.jit import compiled


def as_rows(matrix: Any) -> SparseRows:
    """The arrays of a scipy sparse matrix. Unsigned indices spare the loops a sign check."""
    csr = matrix.tocsr()
    return csr.indptr.astype(np.uint32), csr.indices.astype(np.uint32), csr.data.astype(np.float64)


def combine_rows(amounts: Array, rows: SparseRows, width: int) -> Array:
    """``amounts @ rows``, summed in an order that does not depend on the size of the batch."""
    out = np.zeros((len(amounts), width))
    _combine_rows(np.ascontiguousarray(amounts), rows, out)
    return out


def as_matrix(rows: SparseRows, width: int) -> sparse.csr_array:
    """A copy, since scipy sorts a matrix's entries in place whenever it sees fit."""
    indptr, indices, data = rows
    return sparse.csr_array((data, indices, indptr), shape=(len(indptr) - 1, width), copy=True)


@compiled
def _combine_rows(amounts: Array, rows: SparseRows, out: Array) -> None:
    indptr, indices, data = rows
    for series in range(amounts.shape[0]):
        for row in range(amounts.shape[1]):
            amount = amounts[series, row]
            if amount != 0:
                for entry in range(indptr[row], indptr[row + 1]):
                    out[series, indices[entry]] += amount * data[entry]
